// npm runs `prepare` when the package is installed from git or from a folder, which needs a build, and also in every
// `npm install` here, which does not. `npm pack` builds by `prepack`.
import { execSync } from 'node:child_process';
import { realpathSync } from 'node:fs';

const isForAnotherProject = realpathSync(process.env.INIT_CWD ?? '.') !== realpathSync('.');
// npm may be printing JSON, so the build keeps off stdout.
if (isForAnotherProject) execSync('npm run build', { stdio: ['ignore', 2, 2] });
