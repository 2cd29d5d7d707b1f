// Signing in and out, and who is signed in. Any page can use it: it brings its own elements and style.
import { hasToken, onIdentity, send, setToken } from "./api.js";
import { button, byId, element, show } from "./dom.js";

const RETURN = "crest-return";
const SIGNED_OUT = "crest-signed-out";
// The node puts this before the names that a sign-in provider vouches for.
const PERSON = "oidc:";

document.head.append(element("link", { rel: "stylesheet", href: new URL("signin.css", import.meta.url) }));
let asking;

// Takes the problem of an answer with status 401, and resolves once there is a token to try.
export function signIn(problem) {
  asking ??= new Promise((resolve) => {
    const dialog = signInDialog(problem);
    // With no credential there is nothing behind the dialog to go back to.
    dialog.oncancel = (event) => event.preventDefault();
    dialog.onclose = () => {
      setToken(dialog.querySelector("input").value);
      dialog.remove();
      asking = undefined;
      resolve();
    };
    document.body.append(dialog);
    dialog.showModal();
  });
  return asking;
}

function signInDialog({ sign_in: hasProvider = false }) {
  return element("dialog", { id: "sign-in", "aria-label": "Sign in" }, element("form", { method: "dialog" },
    element("h2", {}, "Sign in to CREST"),
    hasToken() && element("p", { class: "error", role: "alert" }, "The node does not accept that token. It is wrong, or was removed."),
    hasProvider && button("Sign in with your account", goToProvider, "primary"),
    element("label", {}, hasProvider ? "Or use an access token" : "This node needs an access token.",
      element("input", { type: "password", autocomplete: "off", required: "" })),
    element("button", { class: !hasProvider && "primary" }, "Connect"),
  ));
}

// After a sign-out the provider is told to ask again, since the next person at this screen may be another.
function goToProvider() {
  setToken("");
  sessionStorage.setItem(RETURN, location.href);
  location.assign(localStorage.getItem(SIGNED_OUT) ? "auth/login?afresh" : "auth/login");
}

async function signOut(me) {
  if (me.name.startsWith(PERSON)) {
    const response = await send("auth/logout", { method: "POST" }).catch(() => null);
    if (!response?.ok) return showAccount({ ...me, warning: "the node did not answer, so you are still signed in" });
    localStorage.setItem(SIGNED_OUT, "yes");
  }
  setToken("");
  location.reload();
}

function showAccount(me) {
  if (!byId("account")) document.querySelector("header")?.append(
    element("div", { id: "account", class: "row" }), element("p", { id: "account-warning", class: "error", role: "alert" }));
  const box = byId("account");
  if (!box) return;
  show(byId("account-warning"), me?.warning && `✕ ${me.warning}`);
  // On a node with no tokens nobody signs in.
  box.hidden = !me || me.name === "local";
  if (box.hidden) return;
  const name = me.name.startsWith(PERSON) ? me.name.slice(PERSON.length) : me.name;
  const rights = me.stations ? `${me.role}, releases at ${me.stations.join(", ")}` : me.role;
  show(box,
    element("p", { class: "clip", title: `${name}: ${rights}` }, name, element("small", { class: "muted clip" }, rights)),
    button("Sign out", () => signOut(me)));
}

// The provider always sends a person back to the dashboard, whichever page they left.
function returnFromProvider(me) {
  if (!me?.name.startsWith(PERSON)) return;
  const left = sessionStorage.getItem(RETURN);
  sessionStorage.removeItem(RETURN);
  localStorage.removeItem(SIGNED_OUT);
  if (left && left !== location.href) location.replace(left);
}

onIdentity(showAccount);
onIdentity(returnFromProvider);
