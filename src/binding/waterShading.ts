// GLSL that shades shallow water by its flow: clear at the shore and dark in the deep, with ripples and foam that drift with it.

/** The vertex attribute: the velocity along x and z, the depth, and the foam from 0 to 1. */
export const FLOW = 'flow';
export const FLOW_DEFINITIONS = `attribute vec4 ${FLOW}; varying vec4 vFlow;`;
export const FLOW_PASSING = `vFlow = ${FLOW};`;

/** Of deep water, in linear colour. */
export const WATER = { albedo: [0.004, 0.11, 0.21], roughness: 0.07, indexOfRefraction: 1.33 } as const;

/** Patterns are measured from `waterLook.xy`, so that they stay sharp far from the world's origin. */
export const WATER_UNIFORMS = 'uniform vec4 waterLook; uniform vec2 waterCycle;';

/** `shadeWater` works in world space. It leaves `waterFoam`, which is rough, and `waterCover`, which is 0 on dry ground. */
export const WATER_DEFINITIONS = `
  varying vec4 vFlow;
  float waterFoam;
  float waterCover;

  float waterHash(vec2 cell) {
    vec2 mixed = fract(mod(cell, 289.) * vec2(.3183099, .3678794) + .13) * 27.;
    return fract(mixed.x * mixed.y * (mixed.x + mixed.y));
  }

  // Value noise about 0 in z, and its slope.
  vec3 waterNoise(vec2 at) {
    vec2 cell = floor(at), within = at - cell, share = within * within * (3. - 2. * within);
    float a = waterHash(cell), b = waterHash(cell + vec2(1., 0.)), c = waterHash(cell + vec2(0., 1.));
    float twist = a - b - c + waterHash(cell + 1.);
    vec2 rise = vec2(b - a, c - a);
    return vec3(6. * within * (1. - within) * (rise + twist * share.yx), a + dot(rise, share) + twist * share.x * share.y - .5);
  }

  vec3 waterPattern(vec2 at) {
    const mat2 turn = mat2(.8, .6, -.6, .8);
    vec3 coarse = waterNoise(turn * at), fine = waterNoise(at * turn * 2.3 + 7.);
    return vec3(coarse.xy * turn + .7 * (turn * fine.xy), .6 * coarse.z + .5 * fine.z);
  }

  vec3 waterDrifted(vec2 at, float phase) {
    float age = fract(phase) - .5, weight = sqrt(1. - 2. * abs(age));
    return weight * waterPattern((at - vFlow.xy * age * waterCycle.y) / waterLook.w + 11.3 * floor(phase));
  }

  void shadeWater(vec3 place, vec3 toEye, inout vec3 normal, inout vec3 albedo, inout float alpha) {
    vec2 waterAt = place.xz - waterLook.xy;
    vec3 waterRipple = waterDrifted(waterAt, waterCycle.x) + waterDrifted(waterAt + 5.7, mod(waterCycle.x + .5, 8.));
    float waterSharpness = 1. - smoothstep(.3, 1.5, length(fwidth(waterAt)) / waterLook.w);
    float waterUnrest = .04 + .08 * min(length(vFlow.xy) / sqrt(10. * waterLook.w), 1.);
    normal = normalize(normal - vec3(waterRipple.x, 0., waterRipple.y) * waterUnrest * waterSharpness);

    float waterDepth = vFlow.z / waterLook.z;
    waterCover = smoothstep(.002, .02, waterDepth);
    float waterLace = mix(.3, abs(waterRipple.z), waterSharpness);
    // The thickest foam keeps its holes, or a waterfall would be a blank sheet.
    waterFoam = min(2. * vFlow.w, 1.) * mix(.25 * vFlow.w, .9, smoothstep(.12, -.12, waterLace - min(.42 * vFlow.w * vFlow.w, .17)));
    // Faces that turn from the eye pick up the sky, so that waves show in a scene with little to reflect.
    float waterSheen = .3 * pow(1. - abs(dot(normal, toEye)), 3.);
    albedo = mix(albedo, vec3(.75, .88, 1.), waterSheen);
    albedo = mix(mix(.6 * sqrt(albedo), albedo, 1. - exp(-4. * waterDepth)), vec3(.92), waterFoam);
    alpha *= mix(1. - .8 * exp(-3. * waterDepth / max(abs(toEye.y), .4)), 1., waterFoam);
  }`;
