// Small helpers for the page. Names from a model only ever become text nodes.

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function element(tag: string, className: string, ...children: (HTMLElement | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function swatch(colour: string): HTMLElement {
  const made = element("span", "swatch");
  made.style.background = colour;
  return made;
}

export function setPressed(button: HTMLElement, pressed: boolean): void {
  button.setAttribute("aria-pressed", String(pressed));
}

const [COUNT, MEASURE] = [
  new Intl.NumberFormat("en"),
  new Intl.NumberFormat("en", { maximumSignificantDigits: 3 }),
];

export const count = (value: number): string => COUNT.format(value);
export const measure = (value: number): string => MEASURE.format(value);
export const bytes = (value: number): string =>
  value < 999_500 ? `${measure(value / 1e3)} kB` : `${measure(value / 1e6)} MB`;

export function setState(state: "sharpening" | "ready" | "stopped"): void {
  document.body.dataset.state = state;
  byId("status").textContent = { sharpening: "Sharpening", ready: "Ready", stopped: "Stopped" }[state];
}

export function showProblem(problem: unknown, retry: () => void): void {
  const text = problem instanceof Error ? problem.message : String(problem);
  byId("problem-text").textContent = `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
  byId("problem").hidden = false;
  byId("retry").onclick = () => {
    byId("problem").hidden = true;
    retry();
  };
}

export function save(blob: Blob, name: string): void {
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(blob),
    download: name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
