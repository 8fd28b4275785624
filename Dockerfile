# The full image has the compiler that better-sqlite3 needs where no binary can be downloaded.
FROM node:20-bookworm AS build
WORKDIR /app
COPY . .
RUN npm run build && npm prune --omit=dev

FROM node:20-bookworm-slim
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
RUN chmod +x /app/dist/src/cli/main.js \
    && ln -s /app/dist/src/cli/main.js /usr/local/bin/schemagate \
    && install -d -o node -g node /data
ENV NODE_ENV=production SCHEMAGATE_HOST=0.0.0.0 SCHEMAGATE_PORT=8082 SCHEMAGATE_DATABASE=/data/schemagate.db
USER node
WORKDIR /data
VOLUME /data
EXPOSE 8082
HEALTHCHECK --start-period=30s CMD node -e "fetch('http://127.0.0.1:' + process.env.SCHEMAGATE_PORT + '/health').then(({ ok }) => process.exit(ok ? 0 : 1))"
ENTRYPOINT ["schemagate"]
CMD ["serve"]
