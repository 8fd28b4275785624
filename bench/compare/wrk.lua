-- Sends the requests of a file in turn, and counts each answer that is not a success. NUL separates the requests.
local requests, position, threads = {}, 0, {}
failures, first_failure = 0, ""

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  for text in io.open(args[1], "rb"):read("*a"):gmatch("%Z+") do
    table.insert(requests, text)
  end
end

function request()
  position = position % #requests + 1
  return requests[position]
end

function response(status, _, body)
  if status >= 300 or body:find('"errors"', 1, true) then
    failures = failures + 1
    if failures == 1 then first_failure = status .. " " .. body:sub(1, 500) end
  end
end

function done(summary, latency)
  local errors = summary.errors
  local failed = threads[1]:get("failures") + errors.connect + errors.read + errors.write + errors.timeout
  print("result", summary.requests, summary.duration, latency:percentile(99), failed, threads[1]:get("first_failure"))
end
