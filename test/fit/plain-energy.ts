/** The fit's energy and its matrix in plain float64, with the contacts held fixed: the twin of the kernels. */
import { nextInQuad } from "../../src/mesh/half-edges.ts";
import { LimitBasis } from "../../src/subdivision/limit-basis.ts";

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const mix = (a, s, b, t) => a.map((value, k) => s * value + t * b[k]);
const unit = (a) => a.map((value) => value / Math.hypot(...a));
const row = (array, i) => [array[3 * i], array[3 * i + 1], array[3 * i + 2]];
const sum = (values) => values.reduce((a, b) => a + b, 0);

/** The basis in which each quarter is its one bicubic patch. */
export function bicubicBasis(mesh) {
  const basis = new LimitBasis(mesh);
  basis.rules.forEach((rule, i) => {
    const patch = rule.bicubic();
    basis.rules[i] = Object.assign(Object.create(rule), { regular: true, patch: () => patch });
  });
  return basis;
}

/** A function from coefficients to the value and the five derivatives at a place. */
function jetAt(basis, { faces, uv }, i) {
  const weights = new Float64Array(6 * basis.largestSupport);
  const count = basis.weights(faces[i], uv[2 * i], uv[2 * i + 1], 2, weights);
  const support = basis.support.subarray(basis.supportStart[faces[i]]);
  return (coefficients) =>
    [0, 1, 2, 3, 4, 5].map((order) => {
      const result = [0, 0, 0];
      for (let j = 0; j < count; j++) {
        for (let k = 0; k < 3; k++) result[k] += weights[order * count + j] * coefficients[3 * support[j] + k];
      }
      return result;
    });
}

/** d / (d + ρ) times the square of a move along each principal direction. */
function curvatureForm([, du, dv, duu, duv, dvv], distance, move) {
  const normal = unit(cross(du, dv));
  const [e, f, g, l, m, n] = [dot(du, du), dot(du, dv), dot(dv, dv), ...[duu, duv, dvv].map((d) => dot(d, normal))];
  const mean = (e * n + g * l - 2 * f * m) / (2 * (e * g - f * f));
  const spread = Math.sqrt(mean ** 2 - (l * n - m * m) / (e * g - f * f));
  return sum(
    [mean + spread, mean - spread].map((k) => {
      const [a, b] = [mix(du, m - k * f, dv, k * e - l), mix(du, n - k * g, dv, k * f - m)];
      const direction = unit(dot(a, a) > dot(b, b) ? a : b);
      return (distance / (distance + 1 / Math.abs(k))) * dot(direction, move) ** 2;
    }),
  );
}

/** For a problem that has been moved to `mesh`. The numbers restate the model's constants. */
export function plainEnergy(problem, mesh, target, spacing, { q, alpha }) {
  const basis = bicubicBasis(mesh);
  const { footpoints, anchors } = problem.contacts();
  const { samples, regulariser, energyUnit } = problem;
  const floor = 0.002 * spacing;
  const penalty = (squared) => (squared + floor ** 2) ** (q / 2) - floor ** q;
  const slope = (squared) => (q / 2) * (squared + floor ** 2) ** (q / 2 - 1);
  const strayShare = (squared) => squared / (squared + (0.15 * spacing) ** 2);
  const tetherPenalty = (squared) =>
    penalty(squared) + 10 * strayShare(squared) ** 2 * (squared + floor ** 2) ** (q / 2);
  const tetherSlope = (squared) => (tetherPenalty(1.0001 * squared) - tetherPenalty(squared)) / (0.0001 * squared);
  const tetherWeight = (0.2 * sum(target.weights)) / samples.count;
  const foldWeight = (16 * energyUnit) / (samples.count * spacing);
  const points = Array.from(target.weights, (weight, i) => ({
    weight,
    jet: jetAt(basis, footpoints, i),
    position: row(target.positions, i),
    normal: row(target.normals, i),
    face: footpoints.faces[i],
    cell: [0, 1].map((k) => [5 / 18, 13 / 18].filter((edge) => footpoints.uv[2 * i + k] > edge).length),
  }));
  const tangentPoints = points.filter((_, i) => i % 4 === 0);
  const jets = Array.from(anchors, (_, i) => jetAt(basis, samples, i));
  const areaVector = ([, du, dv]) => cross(du, dv);
  const areas = jets.map((jet) => Math.hypot(...areaVector(jet(mesh.positions))));
  const least = (i) => (0.3 * sum(areas.slice(i - (i % 9), i - (i % 9) + 9))) / 9;
  const shortfall = (i, at) => Math.max(0, 1 - dot(areaVector(jets[i](at)), points[anchors[i]].normal) / least(i));
  const edges = [...mesh.quads.keys()].filter((h) => problem.surface.twins[h] < h);
  const edgeSquare = (h, at) =>
    Math.hypot(...mix(row(at, mesh.quads[h]), 1, row(at, mesh.quads[nextInQuad(h)]), -1)) ** 2;
  const residual = ({ position, jet }, at) => mix(position, 1, jet(at)[0], -1);

  const tether = (i, at) => {
    const { position, normal } = points[anchors[i]];
    const offset = mix(position, 1, jets[i](at)[0], -1);
    const beside = mix(offset, 1, normal, -dot(offset, normal));
    const radius = [0, 1].some((k) => samples.uv[2 * i + k] % 1 === 0) ? 0 : target.radii[anchors[i]];
    const toDisc = mix(offset, 1, beside, -Math.min(1, radius / Math.hypot(...beside)));
    return toDisc.map((value) => value * Math.max(0, 1 - (0.03 * spacing) / Math.hypot(...toDisc)));
  };

  /** Each term's energy at other control points. */
  const terms = {
    point: (at) => sum(points.map((point) => point.weight * penalty(Math.hypot(...residual(point, at)) ** 2))),
    tangent: (at) =>
      sum(
        tangentPoints.flatMap(({ weight, jet, normal }) =>
          jet(at)
            .slice(1, 3)
            .map((d) => 4 * alpha * weight * penalty(dot(d, normal) ** 2)),
        ),
      ),
    tether: (at) => sum(jets.map((_, i) => tetherWeight * tetherPenalty(Math.hypot(...tether(i, at)) ** 2))),
    fold: (at) => sum(jets.map((_, i) => 2 * foldWeight * Math.sqrt(least(i)) * (Math.hypot(1, shortfall(i, at)) - 1))),
    edge: (at) =>
      sum(edges.map((h) => edgeSquare(h, at) * (regulariser.quadratic + regulariser.quartic * edgeSquare(h, at)))),
  };

  /** x'Qx, term by term. */
  function quadraticForm(x, damping, edgeDamping) {
    const at = mesh.positions;
    const loads = jets.map(() => []);
    for (const point of points) {
      const load = { weight: point.weight, offset: residual(point, at), normal: unit(areaVector(point.jet(at))) };
      loads[9 * point.face + point.cell[0] + 3 * point.cell[1]].push(load);
    }
    let total = 0;
    jets.forEach((jet, i) => {
      const [here, [move, moveU, moveV]] = [jet(at), jet(x)];
      const normal = unit(areaVector(here));
      if (Math.hypot(...tether(i, at)) > 0)
        loads[i].push({ weight: tetherWeight, offset: tether(i, at), normal, slope: tetherSlope });
      let [weights, distances] = [0, 0];
      for (const load of loads[i]) {
        const squared = dot(load.offset, load.offset);
        const weight = load.weight * (load.slope ?? slope)(squared);
        const sideways = mix(load.offset, 1, load.normal, -dot(load.offset, load.normal));
        weights += weight;
        distances += weight * Math.sqrt(squared);
        if (dot(sideways, sideways) > 0.05 * (squared + floor ** 2))
          total += (2 * weight * dot(sideways, move) ** 2) / (squared + floor ** 2);
      }
      const toPlane = (1 - damping) * dot(normal, move) ** 2 + damping * dot(move, move);
      if (weights > 0) total += weights * (toPlane + curvatureForm(here, distances / weights, move));
      const missing = shortfall(i, at);
      const changes = [cross(moveU, here[2]), cross(here[1], moveV)].map(
        (c) => dot(c, points[anchors[i]].normal) / least(i),
      );
      if (missing > 0)
        total += (2 * foldWeight * Math.sqrt(least(i)) * Math.hypot(...changes) ** 2) / Math.hypot(1, missing);
    });
    for (const { weight, jet, normal, face } of tangentPoints) {
      for (const [order, cell] of [
        [1, 1],
        [1, 7],
        [2, 3],
        [2, 5],
      ]) {
        total +=
          2 *
          alpha *
          weight *
          slope(dot(jet(at)[order], normal) ** 2) *
          dot(jets[9 * face + cell](x)[order], normal) ** 2;
      }
    }
    const stiffness = (h) => regulariser.quadratic + 5 * regulariser.quartic * edgeSquare(h, at) + edgeDamping;
    return total + sum(edges.map((h) => stiffness(h) * edgeSquare(h, x)));
  }

  return {
    terms,
    quadraticForm,
    squaredDistances: (at) => points.map((point) => Math.hypot(...residual(point, at)) ** 2),
  };
}
