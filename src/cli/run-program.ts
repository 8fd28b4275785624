import type { Command, Option } from 'commander';

/** Runs a command line. A failure is one line on standard error, and exit code 1. */
export function runProgram(program: Command): void {
  for (const command of [program, ...program.commands])
    command.configureOutput({
      outputError: (text, write) => write(`${text.trim().replaceAll('\n', ' ')}\n`),
    });
  program.parseAsync().catch((error: unknown) => {
    const { code, message, port } = error as NodeJS.ErrnoException & { port?: number };
    console.error(
      `error: ${code === 'EADDRINUSE' ? `port ${port} is in use; choose another with --port` : message}`,
    );
    process.exitCode = 1;
  });
}

export function withOptions(command: Command, options: readonly Option[]): Command {
  return options.reduce((configured, option) => configured.addOption(option), command);
}
