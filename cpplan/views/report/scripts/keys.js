// The line editor by keyboard.

export function enableKeys(editor) {
  const { signal } = editor.listening;

  function walk(task, step) {
    const all = editor.verdict.stations.flatMap((station) => station.tasks);
    editor.choose(all[all.indexOf(task) + step] ?? task);
  }

  function shift(task, step) {
    const { stations } = editor.verdict;
    const at = editor.draft.station[task];
    editor.choose(task);
    // A task that is alone in the last station would only leave an empty one behind.
    const isLast = at === stations.length && stations[at - 1].tasks.length === 1;
    if (step < 0 || !isLast) editor.move(task, at + step);
  }

  const toggle = (task) => editor.choose(editor.chosen === task ? null : task);
  const keys = {
    ArrowLeft: (task) => shift(task, -1),
    ArrowRight: (task) => shift(task, 1),
    ArrowUp: (task) => walk(task, 1),
    ArrowDown: (task) => walk(task, -1),
    Escape: () => editor.choose(null),
  };
  const onTask = { ...keys, Enter: toggle, " ": toggle };

  // On one of the editor's buttons, such as Undo, the keys go to the task that was chosen last.
  editor.root.addEventListener("keydown", (event) => {
    const isTask = event.target.matches(".task");
    const action = (isTask ? onTask : event.target.matches("button") ? keys : {})[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action(Number((isTask ? event.target : editor.tabStop).dataset.task));
    editor.tabStop.focus({ preventScroll: true });
    editor.tabStop.scrollIntoView({ block: "nearest" });
  });

  function undoOrRedo(event) {
    const step = { z: event.shiftKey ? 1 : -1, y: 1 }[event.key?.toLowerCase()];
    if (!step || !(event.ctrlKey || event.metaKey)) return;
    if (event.target.matches("input, textarea")) return;
    event.preventDefault();
    editor.goTo(editor.at + step);
  }
  addEventListener("keydown", undoOrRedo, { signal });
}
