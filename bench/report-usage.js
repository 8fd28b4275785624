// Preloaded into a command that is being measured: its last line says what the process used.
process.on('exit', () => console.log(JSON.stringify(process.resourceUsage())));
