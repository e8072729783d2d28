import { type SagReport, reportOf } from '../systems/sagReport.js';
import { refuse } from './checks.js';
import { type Physics, engineOf, softBodyOf } from './engine.js';

/** Whether a body that was added with `sagFree` holds its pose, and what is wrong if it does not. */
export function getSagReport(physics: Physics, entity: number): SagReport {
  if (engineOf('getSagReport', physics).layer.awaitsBalance?.has(entity))
    return { ...reportOf([]), pending: true, holds: false, residual: 1 };
  const body = softBodyOf('getSagReport', physics, entity);
  return (
    body.sagReport ??
    refuse('getSagReport', 'the body must be sag-free', `${body.kind} that is not`, 'Add it with sagFree: true.')
  );
}
