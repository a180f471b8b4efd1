// Following a running fleet. The server holds each request until it has a newer frame.

const RETRY_MS = 3000;

async function fetchJson(path, query) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`);
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

/** The last frame of a run is a whole report, so the page stays useful when the server has gone. */
async function follow(onFrame, onLost) {
  for (let after = 0, running = true; running; ) {
    const view = await fetchJson("state.json", { after }).catch(() => null);
    if (view) {
      ({ frame: after, running } = view);
      onFrame(view);
    } else {
      onLost();
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

const fetchExplanation = (kind, id) => fetchJson("why.json", { kind, id }).catch(() => null);
