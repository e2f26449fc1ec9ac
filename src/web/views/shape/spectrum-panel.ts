import { box, element, fill } from "../../dom.ts";
import { formatNumber } from "../../text.ts";
import { plot } from "../../ui/plot.ts";

export interface SpectrumPanel {
  node: HTMLElement;
  /** Moves the slider as the user would. */
  step(by: number): void;
}

/** The eigenvalues, and a slider that chooses among their eigenfunctions. */
export function spectrumPanel(eigenvalues: number[], mode: number, onChoose: (mode: number) => void): SpectrumPanel {
  const last = eigenvalues.length - 1;
  const slider = element("input", { type: "range", max: `${last}`, value: `${mode}`, ariaLabel: "Eigenfunction" });
  const chart = box("");
  const draw = (): void => {
    const marked = slider.valueAsNumber;
    const title = `Eigenfunction ${marked}, λ = ${formatNumber(eigenvalues[marked])}`;
    fill(chart, plot({ title, xLabel: "index", y: eigenvalues, marked }));
  };
  const choose = (): void => {
    draw();
    onChoose(slider.valueAsNumber);
  };
  const step = (by: number): void => {
    slider.valueAsNumber += by;
    choose();
  };
  slider.oninput = choose;
  draw();
  return { node: box("spectrum", slider, chart), step };
}
