import { type ColourScale, colourStops } from "../colour-scale.ts";
import { box, element } from "../dom.ts";
import { formatNumber } from "../text.ts";

/** @param grey what grey stands for, if anything is grey */
export function legend(title: string, { map, low, high, isClipped, levels }: ColourScale, grey?: string): HTMLElement {
  const bar = box("bar");
  bar.style.background = `linear-gradient(to right, ${colourStops(map).join(", ")})`;
  const ticks = [low, (low + high) / 2, high].map((tick) => formatNumber(tick));
  if (isClipped) ticks[2] = `≥ ${ticks[2]}`;
  if (isClipped && low < 0) ticks[0] = `≤ ${ticks[0]}`;
  const caption = [title, levels && `, a line every ${formatNumber(levels)}`, grey && ` (grey: ${grey})`];
  return element(
    "figure",
    { className: "legend" },
    element("figcaption", {}, caption.filter(Boolean).join("")),
    bar,
    box("ticks", ...ticks.map((tick) => element("span", {}, tick))),
  );
}
