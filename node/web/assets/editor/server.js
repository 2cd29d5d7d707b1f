// The page's requests to crest edit.

async function send(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Error("crest edit does not answer. Your work is still in this page: start the command again, and then save.");
  });
  if (response.ok) return response;
  const { message, code } = await response.json().catch(() => ({ message: response.statusText }));
  throw Object.assign(new Error(message), { code });
}

export async function request(action, body = {}) {
  const response = await send(`editor/${action}`, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
  return response.json();
}

export const hasPicture = (map) => /\.ya?ml$/i.test(map);

// Resolves to a Nav2 map's image, and the frame that places it.
export async function fetchPicture(map) {
  const response = await send(`editor/picture?${new URLSearchParams({ map })}`);
  return { frame: JSON.parse(response.headers.get("Crest-Frame")), image: await createImageBitmap(await response.blob()) };
}
