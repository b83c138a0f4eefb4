// Builds elements. A string is always text, never markup.

export type Child = Node | string | false | null | undefined;

/** An element's own properties, such as `title` or `onclick`, with `class`, and `attrs` for any attribute. */
export type Properties<E> = Partial<Omit<E, "style" | "innerHTML" | "outerHTML">> & {
  class?: string;
  attrs?: Record<string, string | number>;
};

function setAttributes(element: Element, attributes: Record<string, string | number>): void {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
}

/** Replaces an element's children. */
export function fill<E extends Element>(element: E, ...children: Child[]): E {
  element.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
  return element;
}

export function h<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Properties<HTMLElementTagNameMap[K]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const { class: className, attrs = {}, ...own } = properties;
  const element = fill(document.createElement(tag), ...children);
  if (className) element.className = className;
  setAttributes(element, attrs);
  return Object.assign(element, own);
}

export function svg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Record<string, string | number> = {},
  ...children: Child[]
): SVGElementTagNameMap[K] {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(element, attributes);
  return fill(element, ...children);
}

/** Offers data as a download. */
export function download(name: string, data: Blob): void {
  const href = URL.createObjectURL(data);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
