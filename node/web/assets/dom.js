// Building and updating elements. Strings only ever become text nodes, so a name cannot become markup.

export const byId = (id) => document.getElementById(id);

// Attributes that are false or undefined are left out, and so are such children.
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") node.onclick = value;
    else if (value !== false && value !== undefined) node.setAttribute(name, value);
  }
  node.append(...nodes(children));
  return node;
}

export const button = (label, onclick, style = "small") => element("button", { type: "button", class: style, onclick }, label);

// Makes a parent's children look like the given ones. It keeps the nodes that it can, so focus and a click survive.
export function show(parent, ...children) {
  const wanted = nodes(children);
  wanted.forEach((node, index) => {
    const present = parent.childNodes[index];
    if (!present) parent.append(node);
    else if (present.nodeName !== node.nodeName) present.replaceWith(node);
    else patch(present, node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function nodes(children) {
  return children
    .flat(Infinity)
    .filter((child) => child || child === 0)
    .map((child) => (child instanceof Node ? child : document.createTextNode(child)));
}

function patch(present, wanted) {
  if (present.nodeType === Node.TEXT_NODE) {
    if (present.data !== wanted.data) present.data = wanted.data;
    return;
  }
  for (const name of present.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) present.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (present.getAttribute(name) !== value) present.setAttribute(name, value);
  }
  present.onclick = wanted.onclick;
  show(present, [...wanted.childNodes]);
}

// One of the header's large figures.
export function figure(label, value, unit, style) {
  return element("div", {}, element("dt", {}, label), element("dd", { class: style }, value, unit && element("small", {}, unit)));
}
