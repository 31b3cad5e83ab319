// Building elements, and bringing the page up to date without losing the focus or typed text.
// Text only ever enters the page as a text node, so a user's words cannot become markup.

const LIVE = ["value", "checked"];

function fill(node, props) {
  for (const [name, value] of Object.entries(props)) {
    if (name.startsWith("on")) node[name] = value;
    else if (LIVE.includes(name) || value === false || value == null) continue;
    else node.setAttribute(name, value === true ? "" : value);
  }
}

/**
 * Make an element. `tag` may name classes, as in "p.quiet". Children that are false, null or
 * empty are left out. An element with `data-keep` is left alone for as long as that value stays,
 * and one that is `unchanged` stands for the element that is in its place already.
 */
export function h(tag, props, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  const all = [...classes, props?.class].filter(Boolean).join(" ");
  node.props = { ...props, class: all || null };
  fill(node, node.props);
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  for (const live of LIVE) if (live in node.props) node[live] = node.props[live];
  return node;
}

function isAlike(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return false;
  return !old.props || ["id", "data-keep"].every((name) => old.props[name] === fresh.props[name]);
}

function update(old, fresh) {
  if (!fresh.props) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  if (fresh.props["data-keep"] || fresh.props.unchanged) return;
  const [before, props] = [old.props, fresh.props];
  for (const name of Object.keys(before)) {
    if (name.startsWith("on")) old[name] = null;
    else if (!props[name] && props[name] !== 0 && !LIVE.includes(name)) old.removeAttribute(name);
  }
  Object.assign(old, { props, signature: fresh.signature });
  fill(old, props);
  morph(old, [...fresh.childNodes]);
  if ("checked" in props) old.checked = props.checked;
  // What a user types stays, until the value that it is meant to replace has changed.
  const isTyped = old.matches("input, textarea");
  const isBusy = isTyped && (old === document.activeElement || before.value === props.value);
  if ("value" in props && !isBusy) old.value = props.value;
}

/** Make the children of `parent` like these, and keep those nodes that are there already. */
export function morph(parent, children) {
  const olds = [...parent.childNodes];
  const byId = new Map(olds.filter((old) => old.id).map((old) => [old.id, old]));
  const plain = olds.filter((old) => !old.id);
  let next = 0;
  const kept = children.map((fresh) => {
    const old = fresh.id ? byId.get(fresh.id) : plain[next++];
    if (!old || !isAlike(old, fresh)) return fresh;
    update(old, fresh);
    return old;
  });
  const staying = new Set(kept);
  for (const old of olds) if (!staying.has(old)) old.remove();
  let at = parent.firstChild;
  for (const node of kept) {
    if (node === at) at = at.nextSibling;
    else parent.insertBefore(node, at);
  }
}
