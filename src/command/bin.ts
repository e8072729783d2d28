#!/usr/bin/env node
import { runPliant } from './pliant.js';

// Standard output is for the report, which may be JSON. What a scene or a library logs goes with the errors.
console.log = console.info = console.debug = console.error;
// With nothing left to wait for, Node would otherwise end in silence.
process.once('beforeExit', () => {
  console.error(
    'pliant profile: the scene must finish building, got a promise that never settles. Check what it awaits.',
  );
  process.exit(2);
});

const { status, output, errors } = await runPliant(process.argv.slice(2));
// A scene may have left timers running, so the process is ended, once what it has to say is written.
process.stdout.write(output, () => process.stderr.write(errors, () => process.exit(status)));
