// The stream of frames from the node, kept alive for as long as the page is in sight.
import { send, whoAmI } from "./api.js";
import { signIn } from "./signin.js";

// A connection can die without closing, so one that is silent for this long is dropped.
const SILENCE_MS = 6000;
const RETRY_MS = [250, 500, 1000, 2000];

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// Calls onFrame with each frame, and onTrouble with a problem, as the API words one, each time that the stream ends. It never returns.
export async function follow(onFrame, onTrouble) {
  for (let failures = 0; ; failures++) {
    while (document.hidden) await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
    const trouble = await readStream((frame) => {
      failures = 0;
      onFrame(frame);
    });
    onTrouble(trouble);
    await sleep(RETRY_MS[Math.min(failures, RETRY_MS.length - 1)]);
  }
}

async function readStream(onFrame) {
  const connection = new AbortController();
  let watchdog = setTimeout(() => connection.abort(), SILENCE_MS);
  try {
    const response = await send("frames", { signal: connection.signal });
    if (response.status === 401) return await askForToken(await response.json());
    if (!response.ok) return await response.json();
    await whoAmI();
    for await (const line of lines(response.body)) {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => connection.abort(), SILENCE_MS);
      onFrame(JSON.parse(line));
      // A hidden tab gives up its stream: a browser has only six connections to one node.
      if (document.hidden) break;
    }
    return { message: "reconnecting" };
  } catch (error) {
    console.warn(error);
    return { message: "reconnecting" };
  } finally {
    clearTimeout(watchdog);
    connection.abort();
  }
}

async function askForToken(problem) {
  await signIn(problem);
  return { message: "the node needs its access token" };
}

async function* lines(body) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const parts = chunk.value.split("\n");
    parts[0] = unfinished + parts[0];
    unfinished = parts.pop();
    yield* parts;
  }
}
