import { readFileSync, readdirSync } from 'node:fs';
import { Document, NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS, EXTMeshoptCompression, KHRDracoMeshCompression } from '@gltf-transform/extensions';
import draco from 'draco3dgltf';
import fc from 'fast-check';
import { MeshoptEncoder } from 'meshoptimizer';
import { bake } from 'pliant/bake';
import { describe, expect, test } from 'vitest';
import { measureChamber } from '../geometry/chamber.js';
import { readModel } from '../src/bake/read/readModel.js';
import { SURFACE_FORMATS, TET_FORMATS, folderFor, rowsOf, textsOf } from './bakeSupport.js';
import { blockTets, boxMesh } from './support.js';

const file = folderFor('readers');
const BLOCK = blockTets([1, 1, 1], 0.25);
const SHARD = { positions: [0, 0, 0, 1.5, 0, 0, 0, 1.5, 0, 0, 0, 1.5], indices: [0, 2, 1, 0, 1, 3, 1, 2, 3, 0, 3, 2] };
const FORMATS = [
  ...Object.entries(TET_FORMATS).map(([name, format]) => ({ name, format, corners: 4, sample: BLOCK })),
  ...Object.entries(SURFACE_FORMATS).map(([name, format]) => ({ name, format, corners: 3, sample: SHARD })),
];
const NAMES_THE_PLACE = /^bake: test\/\S+(, (line|byte) \d+: | must hold triangles| must not be empty)/;

/** The corners of each element, as points. */
const cornersOf = ({ positions, indices }) => Array.from(indices, (i) => Array.from(positions.slice(3 * i, 3 * i + 3)));

async function read(files, stem = 'model') {
  const [path] = Object.entries(files).map(([extension, data]) => file(`${stem}.${extension}`, data));
  const { mesh, tets } = await readModel(path);
  return mesh ?? tets;
}

const outcomeOf = (files) => read(files).then(cornersOf, ({ message }) => message);

const meshes = (corners) =>
  fc.integer({ min: 4, max: 12 }).chain((count) =>
    fc.record({
      positions: fc.array(
        fc.float({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
        { minLength: 3 * count, maxLength: 3 * count },
      ),
      indices: fc
        .array(fc.uniqueArray(fc.nat(count - 1), { minLength: corners, maxLength: corners }), {
          minLength: 1,
          maxLength: 8,
        })
        .map((elements) => elements.flat()),
    }),
  );

const REALS = [
  String,
  (value) => value.toExponential().replace('e', 'D'),
  (value) =>
    value
      .toExponential()
      .replace('e', 'd')
      .replace(/^(?=\d)/, '+'),
  (value) => value.toExponential().replace(/e(.)(\d+)/, (_, sign, digits) => sign + digits.padStart(3, '0')),
];
const LAYOUTS = [
  (text) => text.replaceAll('\n', '\n\n'),
  (text) => text.replaceAll('\n', '\n# 1 2 3 größe\n'),
  (text) => text.replace(/(?<=\d)\n/g, ' # 4 5\n'),
  (text) => `# made by hand\n\n${text}`,
  (text) => text.replaceAll(' ', '\t'),
  (text) => text.replaceAll('\n', ' \n  '),
  (text) => text.trimEnd(),
];
const ENCODINGS = [
  (text) => text,
  (text) => `\ufeff${text}`,
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
];
const styles = fc.record({
  real: fc.constantFrom(...REALS),
  layouts: fc.subarray(LAYOUTS),
  ending: fc.constantFrom('\n', '\r\n', '\r'),
  encode: fc.constantFrom(...ENCODINGS),
  isUpper: fc.boolean(),
});

describe.each(FORMATS)('$name', ({ format, corners, sample }) => {
  const texts = textsOf(format, sample);

  test('any mesh comes back exactly, however its text is laid out', () =>
    fc.assert(
      fc.asyncProperty(meshes(corners), styles, async (mesh, { real, layouts, ending, encode, isUpper }) => {
        const files = Object.entries(textsOf(format, mesh, real)).map(([extension, text]) => [
          isUpper ? extension.toUpperCase() : extension,
          encode(layouts.reduce((laidOut, layout) => layout(laidOut), text).replaceAll('\n', ending)),
        ]);
        expect(cornersOf(await read(Object.fromEntries(files), isUpper ? 'upper' : 'model'))).toEqual(cornersOf(mesh));
      }),
      { seed: 6, numRuns: 40 },
    ));

  // An OBJ has no counts, so nothing shows that whole lines are missing.
  test.skipIf('obj' in texts)('cut off anywhere, it is refused with the place, or has lost nothing', async () => {
    for (const [extension, text] of Object.entries(texts)) {
      for (let length = text.length - 1; length >= 0; length -= length > text.length - 30 ? 1 : 11) {
        const outcome = await outcomeOf({ ...texts, [extension]: text.slice(0, length) });
        expect(outcome).toEqual(
          typeof outcome === 'string' ? expect.stringMatching(NAMES_THE_PLACE) : cornersOf(sample),
        );
      }
    }
  });

  test('with any word replaced, it is refused with the place, or is still a sound mesh', () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...Object.keys(texts)),
        fc.nat(),
        fc.constantFrom('', '-1', '0', '2', '1.5', '1e999', 'NaN', '4000000000', 'x', '\0', '$End', '1 1'),
        async (extension, place, word) => {
          const words = texts[extension].split(/(\s+)/);
          words[2 * (place % (words.length >> 1))] = word;
          const outcome = await outcomeOf({ ...texts, [extension]: words.join('') });
          if (typeof outcome === 'string') expect(outcome).toMatch(NAMES_THE_PLACE);
          else expect(outcome.every((point) => point.length === 3 && point.every(Number.isFinite))).toBe(true);
        },
      ),
      { seed: 6, numRuns: 50 },
    ));
});

test.each([
  [
    'TetGen from 1',
    'node',
    '8 3 1 1',
    '8000000000 3 1 1',
    /model.node, line 1: the file must hold the 8000000000 nodes/,
  ],
  ['TetGen from 1', 'node', '8 3 1 1', '9 3 1 1', /model.node, line 10: expected item 9 of 9, got the end of the file/],
  ['TetGen from 1', 'ele', /^5/, '4', /model.ele, line 6: expected the end of the file after 4 items/],
  ['TetGen from 1', 'ele', /\n2 \d/, '\n2 0', /model.ele, line 3: .* the 8 nodes listed before it, got node 0/],
  [
    'TetGen from 1',
    'node',
    '0.125',
    '0,125',
    /line 2: expected a coordinate, got "-0,125". Write decimals with a point/,
  ],
  ['Gmsh 2.2', 'msh', '$Nodes\n8', '$Nodes\n2147483647', /line 9: the file must hold the 2147483647 nodes/],
  ['Gmsh 2.2', 'msh', '\n2 4 2', '\n2 5 2', /line 22: every volume element must be a tetrahedron.*got type 5/],
  ['Gmsh 2.2', 'msh', '\n10 ', '\n3 ', /line 11: each node must have a number of its own, got 3 again/],
  ['Gmsh 2.2', 'msh', '2.2', '3', /line 2: the version must be 2, 4.0 or 4.1, got 3/],
  ['Gmsh 4.1', 'msh', '\n1 8 1', '\n1 9 1', /the blocks must hold the 9 nodes that the section claims, got 8/],
  ['MEDIT', 'mesh', 'Tetrahedra 5', 'Tetrahedra 4', /line 23: expected a keyword/],
  ['MEDIT', 'mesh', 'Hexahedra 0', 'Hexahedra 1', /line 17: every volume element must be a tetrahedron/],
  ['MEDIT', 'mesh', 'Dimension\n3', 'Dimension\n2', /line 3: the dimension must be/],
  ['VTK 2', 'vtk', 'POINTS 8', 'POINTS 1e9', /line 8: the file must hold the 1000000000 points/],
  ['VTK 2', 'vtk', 'UNSTRUCTURED_GRID', 'POLYDATA', /line 4: expected UNSTRUCTURED_GRID, got "polydata"/],
  ['VTK 5', 'vtk', /10\n$/, '12\n', /every volume cell must be a tetrahedron, got type 12/],
  ['OBJ', 'obj', 'f 1/1', 'f 5/1', /line 11: a face must use the 4 vertices listed before it, counted from 1, got 5/],
  ['OBJ', 'obj', / \S+\n$/, '', /line 14: a face must have at least three corners, got 2/],
  ['OBJ', 'obj', 'v 1.5 0 0', 'v 1.5 0', /line 4: expected a coordinate, got the end of the line/],
  ['STL', 'stl', 'endloop', 'vertex 0 0 0', /line 7: expected endloop, got "vertex"/],
  ['PLY', 'ply', 'vertex 4', 'vertex 900000000', /line 4: the file must hold the 900000000 vertex elements/],
  ['PLY', 'ply', '3 0 2 1', '3 0 2 4', /line 17: vertex_indices of face 0 must be a whole number from 0 to 3, got 4/],
])('a fault in %s is named: .%s with %j as %j', async (name, extension, from, to, message) => {
  const { format, sample } = FORMATS.find((each) => each.name === name);
  const texts = textsOf(format, sample);
  expect(await outcomeOf({ ...texts, [extension]: texts[extension].replace(from, () => to) })).toMatch(message);
});

test('the metadata that VTK writes after an array is skipped', async () => {
  const metadata = 'METADATA\nINFORMATION 1\nNAME L2_NORM_RANGE LOCATION vtkDataArray\nDATA 2 0 1\n\nCELLS';
  const vtk = textsOf(TET_FORMATS['VTK 5'], BLOCK).vtk.replace('CELLS', metadata);
  expect(await outcomeOf({ vtk })).toEqual(cornersOf(BLOCK));
});

test('faces of five corners are kept, in OBJ and PLY', async () => {
  const points = ['0 0 0', '2 0 0', '2 1 0', '1 2 0', '0 1 0', '1 1 -1'];
  const faces = [[0, 1, 2, 3, 4], ...[0, 1, 2, 3, 4].map((i) => [(i + 1) % 5, i, 5])];
  const obj = [
    ...points.map((point) => `v ${point}`),
    ...faces.map((face) => `f ${face.map((i) => i + 1).join(' \\\n')}`),
  ];
  const ply = [
    'ply\nformat ascii 1.0\nelement vertex 6\nproperty int x\nproperty int y\nproperty int z',
    'element face 6\nproperty list uchar int vertex_index\nend_header',
    ...points,
    ...faces.map((face) => `${face.length} ${face.join(' ')}`),
  ];
  for (const files of [{ obj: obj.join('\n') }, { ply: ply.join('\n') }])
    expect(measureChamber(await read(files)).volume).toBeCloseTo(1, 12);
});

describe.each(readdirSync('test/fixtures').filter((name) => /^(gmsh|meshio)/.test(name)))('%s', (name) => {
  const [bytes, extension] = [readFileSync(`test/fixtures/${name}`), name.split('.').at(-1)];

  test('is read as the box that it is', async () => {
    const { report } = await bake(`test/fixtures/${name}`);
    expect(report.size).toEqual({ x: 1, y: 0.5, z: 0.25 });
    expect(report.volume).toBeCloseTo(0.125, 9);
    if (report.mesher === 'given') expect(report.tets).toBe(18);
  });

  test('cut off or with a byte changed, is refused with the place, or is still a sound mesh', async () => {
    const whole = await outcomeOf({ [extension]: bytes });
    await fc.assert(
      fc.asyncProperty(fc.nat(bytes.length - 1), fc.option(fc.nat(255), { freq: 2 }), async (at, byte) => {
        const outcome = await outcomeOf({ [extension]: byte === null ? bytes.subarray(0, at) : bytes.with(at, byte) });
        if (typeof outcome === 'string') expect(outcome).toMatch(NAMES_THE_PLACE);
        else if (byte === null) expect(outcome).toEqual(whole);
        else expect(outcome.every((point) => point.length === 3 && point.every(Number.isFinite))).toBe(true);
      }),
      { seed: 6, numRuns: 30 },
    );
  });
});

test('a binary STL may start with "solid", and may not claim more than it holds', async () => {
  const stl = readFileSync('test/fixtures/meshio-binary.stl');
  stl.write('solid box\n');
  expect(measureChamber(await read({ stl })).volume).toBeCloseTo(0.125, 9);
  stl.writeUInt32LE(16_000_000, 80);
  expect(await outcomeOf({ stl })).toMatch(/byte 80: the file must hold the 16000000 triangles/);
});

describe('glTF', async () => {
  await MeshoptEncoder.ready;
  const io = new NodeIO()
    .registerExtensions(ALL_EXTENSIONS)
    .registerDependencies({ 'draco3d.encoder': await draco.createEncoderModule(), 'meshopt.encoder': MeshoptEncoder });

  /** A unit box, mirrored and stretched to 2 × 3 × 1 by its parent; and another that is in no scene. */
  function makeDocument(compression) {
    const document = new Document();
    const buffer = document.createBuffer();
    const accessor = (type, array) => document.createAccessor().setType(type).setArray(array).setBuffer(buffer);
    const { positions, indices } = boxMesh();
    const primitive = document
      .createPrimitive()
      .setAttribute('POSITION', accessor('VEC3', new Float32Array(positions)))
      .setAttribute(
        'NORMAL',
        accessor(
          'VEC3',
          new Float32Array(positions).map((value) => value / Math.sqrt(0.75)),
        ),
      )
      .setIndices(accessor('SCALAR', new Uint16Array(indices)))
      .setMaterial(document.createMaterial());
    const mesh = document.createMesh().addPrimitive(primitive);
    const child = document.createNode('box').setMesh(mesh).setTranslation([1, 0, 0]);
    document.createScene().addChild(document.createNode().setScale([-2, 3, 1]).addChild(child));
    document.createNode().setMesh(mesh);
    if (compression) document.createExtension(compression).setRequired(true);
    return document;
  }

  test.each([
    ['plain', undefined],
    ['Draco', KHRDracoMeshCompression],
    ['meshopt', EXTMeshoptCompression],
  ])('a %s file gives its scene, placed and facing out', async (_, compression) => {
    const mesh = await read({ GLB: await io.writeBinary(makeDocument(compression)) });
    expect(measureChamber(mesh).volume).toBeCloseTo(6, 2);
    rowsOf(mesh.positions, 3).forEach(([x, y, z], vertex) => {
      expect(Math.abs(x + 2)).toBeCloseTo(1, 2);
      // That of an ellipsoid through the corners.
      const normal = [(x + 2) / 4, y / 9, z];
      normal.forEach((value, k) => expect(mesh.normals[3 * vertex + k]).toBeCloseTo(value / Math.hypot(...normal), 1));
    });
  });

  test.each([
    ['plain', undefined],
    ['Draco', KHRDracoMeshCompression],
    ['meshopt', EXTMeshoptCompression],
  ])('a %s file is refused if it is cut off, and with a byte changed is refused or sound', async (_, compression) => {
    const glb = await io.writeBinary(makeDocument(compression));
    await fc.assert(
      fc.asyncProperty(fc.nat(glb.length - 1), fc.nat(255), async (at, byte) => {
        expect(await outcomeOf({ glb: glb.subarray(0, Math.max(at, 4)) })).toMatch(NAMES_THE_PLACE);
        const outcome = await outcomeOf({ glb: glb.with(at, byte) });
        if (typeof outcome === 'string') expect(outcome).toMatch(/^bake: test\/\S+model.glb/);
        else expect(outcome.every((point) => point.length === 3 && point.every(Number.isFinite))).toBe(true);
      }),
      { seed: 6, numRuns: 60 },
    );
  });

  test('strips and fans are read, and lines are not', async () => {
    const document = makeDocument();
    const [mesh] = document.getRoot().listMeshes();
    const [box] = mesh.listPrimitives();
    const withMode = (mode, corners) =>
      box
        .clone()
        .setMode(mode)
        .setIndices(box.getIndices().clone().setArray(new Uint16Array(corners)));
    for (let at = 0; at < 24; at += 4)
      mesh.addPrimitive(
        at < 12 ? withMode(5, [at, at + 1, at + 3, at + 2]) : withMode(6, [at, at + 1, at + 2, at + 3]),
      );
    box.setMode(1);
    expect(measureChamber(await read({ glb: await io.writeBinary(document) }))).toEqual({
      area: 22,
      volume: expect.closeTo(6),
    });
  });

  test('text may have a mark and CRLF, and its images may be missing; its faults are named', async () => {
    const { json, resources } = await io.writeJSON(makeDocument());
    const [bin] = Object.values(resources);
    json.buffers[0].uri = 'the%20box.bin';
    json.images = [{ uri: 'missing.png' }];
    const gltf = JSON.stringify(json, null, '\t');
    expect(await outcomeOf({ gltf })).toMatch(/could not read .*the box.bin \(ENOENT/);
    file('the box.bin', bin.subarray(0, 100));
    expect(await outcomeOf({ gltf })).toMatch(/buffers\[0\]: it must hold the 648 bytes that it claims, got 100/);
    file('the box.bin', bin);
    expect(measureChamber(await read({ gltf: `\ufeff${gltf.replaceAll('\n', '\r\n')}` })).volume).toBeCloseTo(6);
    expect(await outcomeOf({ gltf: gltf.replace('"count": 36', '"count": 1e9') })).toMatch(
      /accessors\[\d\]: bufferViews\[\d\] must hold/,
    );
    expect(await outcomeOf({ gltf: gltf.split('\n').slice(0, 9).join('\n') })).toMatch(
      /model.gltf, line 9: expected JSON/,
    );
    const glb = await io.writeBinary(makeDocument());
    expect(await outcomeOf({ glb: glb.subarray(0, -8) })).toMatch(
      /model.glb, byte 8: the file must hold the \d+ bytes/,
    );
  });
});
