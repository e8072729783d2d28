#!/usr/bin/env node
import { runCommand } from './command.js';

const { status, output, errors } = await runCommand(process.argv.slice(2));
// A scene may have left timers running, so the process is ended, once what it has to say is written.
process.stdout.write(output, () => process.stderr.write(errors, () => process.exit(status)));
