// Every call that TypeScript can make to the core.
import './fluids/obstacle.as';

export { staticEnd } from './host.as';
export { messageAddress } from './message.as';
export { aimIsland, hasParticles, isIslandDue, queueAim, queueIsland, settleIsland } from './settle.as';
export { runItem } from './threads.as';

export { addAttachment, fixSeparation, measurePull } from './contact/attachments.as';
export { aimSurface, clearBodyStep } from './contact/body.as';
export { locateConstraint, preloadConstraint } from './contact/preloads.as';
export { constraintAt, constraintCount, forgetConstraints, resetConstraints, stopWarmStarting } from './contact/constraint.as';
export { pairAddress } from './contact/contacts.as';
export { dropIsland, hasFiniteNodes, rollBackBody } from './contact/dropping.as';
export { measureClearance } from './contact/faceContacts.as';
export { enrolInIsland, joinIslands, startIsland } from './contact/joining.as';
export { tallyMoments } from './contact/loads.as';
export { clearQueue, runQueue } from './contact/queue.as';
export { setColumnStamp } from './contact/response.as';
export { addJointAnchors, addJointOrientation, addRigidContact, beginRigid, displaceRigid, endRigid, placeCollider, steadyRigid } from './contact/rigidBodies.as';
export { collideWithRigid } from './contact/rigidPairs.as';
export { clearPairs, collideQueued, queuePair } from './contact/softPairs.as';
export { overlapsSensor, summariseTouch, touchAddress } from './contact/touches.as';
export { packWarmStarts, roomForWarmStarts, unpackWarmStarts } from './contact/warmStarts.as';
export { refitTree } from './contact/tree.as';

export { buildRegions, projectOnRegions } from './adaptive/regions.as';
export { wakeAll } from './adaptive/switching.as';
export { isFirmlyRigid } from './adaptive/wholeBody.as';

export { addElasticGradient, addGradientOfBatches, measureStrainChanges } from './solids/elements.as';
export { prepareDampers } from './solids/dissipation.as';
export { fillColumn } from './solids/factor.as';
export { finishSolid } from './solids/finish.as';
export { predictSolid } from './solids/predict.as';
export { queueFinish, queuePrediction } from './solids/queued.as';
export { estimateGive, holdSolid, kickSolid, launchSolid, stopSolid } from './solids/state.as';
export { relaxSolid } from './solids/relax.as';
export { applyRestShapes, clearDents } from './solids/restShapes.as';
export { skinSolid } from './solids/skinning.as';

export { endCompliant, fillCompliantColumn, relaxCompliant, startCompliant } from './compliant/framed.as';
export { factorStepper, keepMultipliers, prepareStepper, solveStepper } from './compliant/stepper.as';
