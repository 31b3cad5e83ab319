// What the page knows, and its requests to the server. Changes are sent one by one, in order.

const POLL_MILLISECONDS = 400;
const ENDED =
  "cpplan is no longer running, so your last change may not have been made. All before it is " +
  "kept. Start cpplan again, and go on with this work from its first page.";

/** `work` and `start` come from the server. `ui` is for what need not outlast the page. */
export const app = { id: "", view: "", work: null, start: null, error: null, waiting: 0, ui: {} };

let draw = () => {};
let queue = Promise.resolve();
let polling = null;

export const render = () => draw();
export const drawWith = (own) => {
  draw = own;
};
export const address = (path) => `/work/${app.id}${path}`;
export const said = (text) => ({ tone: "bad", place: "", parts: [{ text }] });

/** Give the server's response, or throw a message for the user. */
export async function request(path, body) {
  const sent = body instanceof FormData || body === undefined ? body : JSON.stringify(body);
  // A short change still arrives if the tab is closed at once.
  const keepalive = typeof sent === "string" && sent.length < 15000;
  const options = sent === undefined ? {} : { method: "POST", body: sent, keepalive };
  const response = await fetch(path, options).catch(() => null);
  app.ended = !response || response.status === 403;
  if (app.ended) throw said(ENDED);
  if (response.ok) return response;
  const isOurs = response.headers.get("content-type") === "application/json";
  throw isOurs ? (await response.json()).error : said(await response.text());
}

export const ask = async (path, body) => (await request(path, body)).json();

export function fail(error) {
  if (!error?.parts) throw error;
  app.error = error;
  render();
}

/** Run `step` after all earlier ones. Gives whether it went well. */
export function inTurn(step) {
  app.waiting += 1;
  render();
  const done = queue.then(step).then(
    () => true,
    (error) => {
      app.error = error?.parts ? error : said(String(error));
      return false;
    },
  );
  queue = done.then(() => {
    app.waiting -= 1;
    render();
  });
  return done;
}

function update(path, body, then) {
  const { id } = app;
  return inTurn(async () => {
    const work = await ask(`/work/${id}${path}`, typeof body === "function" ? body() : body);
    if (id !== app.id) return;
    app.work = work;
    then?.(work);
    watch();
  });
}

function watch() {
  clearTimeout(polling);
  if (!app.work?.job?.running) return;
  polling = setTimeout(async () => {
    const { id } = app;
    const job = id && (await ask(address("/job")).catch(fail));
    if (id !== app.id || !app.work || app.ended) return;
    if (!job?.running) return reload();
    app.work.job = job;
    render();
    watch();
  }, POLL_MILLISECONDS);
}

export const reload = () => update("");

/** `fields` may be a function, which then sees the work as all earlier changes have left it. */
export function change(name, fields, then) {
  app.error = null;
  const body = () => ({ change: name, ...(typeof fields === "function" ? fields() : fields) });
  return update("/change", body, then);
}

export const setting = (name) => app.work.settings[name] ?? [];
export const set = (values) =>
  change("settings", () => ({ values: typeof values === "function" ? values() : values }));

/** Start a search, unless the change just before it was refused. */
export function search(kind, fields) {
  const follows = app.waiting > 0;
  if (!follows) app.error = null;
  return update("/search", () => {
    if (follows && app.error) throw app.error;
    return { kind, ...fields };
  });
}

export function stop() {
  app.work.job.stopping = true;
  render();
  ask(address("/stop"), {}).catch(fail);
}

/** Give the files as a form, or throw a message if they pass the server's limit. */
export function formOf(files) {
  const megabytes = files.reduce((sum, file) => sum + file.size, 0) / 2 ** 20;
  const { limit } = app.start;
  if (megabytes > limit) {
    throw said(`That is ${Math.ceil(megabytes)} MB, and the limit is ${limit} MB at a time.`);
  }
  const form = new FormData();
  for (const file of files) form.append("file", file);
  return form;
}

export function addFiles(role, files) {
  app.error = null;
  return update(`/files/${role}`, () => formOf(files));
}

export function download(name) {
  app.error = null;
  return inTurn(async () => {
    const response = await request(address(`/file/${name}?download`));
    const [, spelled] = response.headers.get("content-disposition").split("''");
    const href = URL.createObjectURL(await response.blob());
    const link = Object.assign(document.createElement("a"), { href });
    link.download = decodeURIComponent(spelled);
    link.click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
}

export function go(view) {
  location.hash = `${app.id}/${view}`;
}

/** Give the verdict on the work's line, or the last one while the new one is on its way. */
export function verdict() {
  const { ui, work } = app;
  if (ui.verdictKey !== work.line_key + work.chart_key && !app.waiting) {
    const key = work.line_key + work.chart_key;
    ui.verdictKey = key;
    ui.judging = true;
    ask(address("/verdict"))
      .catch((error) => ({ error }))
      .then((found) => {
        if (ui.verdictKey === key) Object.assign(ui, { verdict: found, judging: false });
        render();
      });
  }
  return ui.verdict;
}
