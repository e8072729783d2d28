import { writeFileSync } from 'node:fs';
import { readEntries } from './declarations.mjs';
import { pagesOf } from './pages.mjs';

for (const [path, text] of Object.entries(await pagesOf(readEntries()))) writeFileSync(path, text);
