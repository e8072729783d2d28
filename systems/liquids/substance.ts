/** A liquid's material with every field filled in, in SI units and °C. */
export interface Substance {
  density: number;
  viscosity: number;
  surfaceTension: number;
  shearModulus: number;
  yieldStrain: number;
  creepRate: number;
  temperature: number;
  /** −Infinity if it never sets. */
  meltingPoint: number;
  meltingRange: number;
  solidViscosity: number;
  thermalDiffusivity: number;
  coolingRate: number;
  color: { r: number; g: number; b: number };
  opacity: number;
}
