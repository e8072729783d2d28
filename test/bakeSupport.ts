// Writes small models in each format, as other programs would, into a folder for the test.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { groups } from '../bench/geometry.mjs';

/** Returns a function that writes a file in an empty folder, and returns its path. */
export function folderFor(name) {
  const folder = `test/output/${name}`;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return (file, data) => {
    if (data !== undefined) writeFileSync(`${folder}/${file}`, data);
    return `${folder}/${file}`;
  };
}

export const rowsOf = (values, width) => [...groups(Float64Array.from(values), width)];

/** Each takes a mesh and a way to write a real number, and returns the lines of each of its files, by extension. */
export const TET_FORMATS = {
  'TetGen from 0': (mesh, real) => tetgen(mesh, real, 0),
  'TetGen from 1': (mesh, real) => tetgen(mesh, real, 1),
  'Gmsh 2.2': ({ positions, indices }, real) => ({
    msh: [
      '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n3 1 "cost: $5"\n$EndPhysicalNames\n$Nodes',
      positions.length / 3,
      ...rowsOf(positions, 3).map((point, i) => `${7 * i + 3} ${point.map(real).join(' ')}`),
      `$EndNodes\n$Elements\n${indices.length / 4 + 1}\n1 2 0 3 10 17`,
      ...rowsOf(indices, 4).map((tet, i) => `${i + 2} 4 2 1 1 ${tet.map((node) => 7 * node + 3).join(' ')}`),
      '$EndElements',
    ],
  }),
  'Gmsh 4.1': ({ positions, indices }, real) => ({
    msh: [
      `$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 ${positions.length / 3} 1 1000\n3 1 0 ${positions.length / 3}`,
      ...rowsOf(positions, 3).map((_, i) => 1000 - i),
      ...rowsOf(positions, 3).map((point) => point.map(real).join(' ')),
      `$EndNodes\n$Elements\n2 ${indices.length / 4 + 1} 1 99\n1 1 1 1\n99 1000 999\n3 1 4 ${indices.length / 4}`,
      ...rowsOf(indices, 4).map((tet, i) => `${i + 1} ${tet.map((node) => 1000 - node).join(' ')}`),
      '$EndElements',
    ],
  }),
  MEDIT: ({ positions, indices }, real) => ({
    mesh: [
      `MeshVersionFormatted 2\nDimension\n3\nVertices\n${positions.length / 3}`,
      ...rowsOf(positions, 3).map((point) => `${point.map(real).join(' ')} 0`),
      `Triangles\n1\n1 2 3 5\nHexahedra 0\nTetrahedra ${indices.length / 4}`,
      ...rowsOf(indices, 4).map((tet) => `${tet.map((node) => node + 1).join(' ')} 1`),
      'End',
    ],
  }),
  'VTK 2': ({ positions, indices }, real) =>
    vtk('2.0', positions, real, indices.length / 4, [
      `CELLS ${indices.length / 4 + 1} ${(5 * indices.length) / 4 + 4}\n3 0 1 2`,
      ...rowsOf(indices, 4).map((tet) => `4 ${tet.join(' ')}`),
    ]),
  'VTK 5': ({ positions, indices }, real) =>
    vtk('5.1', positions, real, indices.length / 4, [
      `CELLS ${indices.length / 4 + 2} ${indices.length + 3}\nOFFSETS vtktypeint64\n0 3`,
      ...rowsOf(indices, 4).map((_, i) => 4 * i + 7),
      `CONNECTIVITY vtktypeint64\n0 1 2 ${indices.join(' ')}`,
    ]),
};

const tetgen = ({ positions, indices }, real, first) => ({
  node: [
    `${positions.length / 3} 3 1 1`,
    ...rowsOf(positions, 3).map((point, i) => `${i + first} ${point.map(real).join(' ')} ${real(0.5)} 1`),
  ],
  ele: [
    `${indices.length / 4} 4 1`,
    ...rowsOf(indices, 4).map((tet, i) => `${i + first} ${tet.map((node) => node + first).join(' ')} 9`),
  ],
});

const vtk = (version, positions, real, tetCount, cells) => ({
  vtk: [
    `# vtk DataFile Version ${version}\nascii\nASCII\nDATASET UNSTRUCTURED_GRID\nFIELD FieldData 1\nTIME 1 1 double\n0`,
    `POINTS ${positions.length / 3} double`,
    ...rowsOf(positions, 3).map((point) => point.map(real).join(' ')),
    ...cells,
    `CELL_TYPES ${tetCount + 1}\n5${'\n10'.repeat(tetCount)}`,
  ],
});

export const SURFACE_FORMATS = {
  OBJ: ({ positions, indices }, real) => ({
    obj: [
      'mtllib missing.mtl\no thing',
      ...rowsOf(positions, 3).map((point) => `v ${point.map(real).join(' ')}`),
      'vt 0 0\nusemtl paint\ns off\nl 1 2',
      ...rowsOf(indices, 3).map(([a, b, c]) => `f ${a + 1}/1 ${b + 1}/1 ${c - positions.length / 3}/1`),
    ],
  }),
  STL: ({ positions, indices }, real) => ({
    stl: [
      'solid a facet',
      ...rowsOf(indices, 3).flatMap((corners) => [
        'facet normal nan nan nan\nouter loop',
        ...corners.map((corner) => `vertex ${rowsOf(positions, 3)[corner].map(real).join(' ')}`),
        'endloop\nendfacet',
      ]),
      'endsolid',
    ],
  }),
  PLY: ({ positions, indices }, real) => ({
    ply: [
      `ply\nformat ascii 1.0\ncomment by hand\nelement vertex ${positions.length / 3}`,
      'property float x\nproperty float y\nproperty float z\nproperty uchar red',
      `element face ${indices.length / 3}\nproperty list uchar int vertex_indices\nproperty uchar red\nend_header`,
      ...rowsOf(positions, 3).map((point) => `${point.map(real).join(' ')} 255`),
      ...rowsOf(indices, 3).map((corners) => `3 ${corners.join(' ')} 0`),
    ],
  }),
};

/** The text of each file of a mesh, by extension. */
export const textsOf = (format, mesh, real = String) =>
  Object.fromEntries(
    Object.entries(format(mesh, real)).map(([extension, lines]) => [extension, `${lines.join('\n')}\n`]),
  );
