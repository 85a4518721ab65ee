// Cases about the life of registrations and tabs, in the form of tab_cases.js.
import { answering, CLAIM, registered, site, updated } from "./helpers.js";

/** Opens a tab, and resolves once a worker that runs `script` has claimed it. */
async function controlledTab({ serve, openTab }, script, files = {}) {
  files["/sw.js"] = CLAIM + script;
  serve(site(files));
  const tab = await openTab("/");
  await registered(tab, "/sw.js");
  return tab;
}

/** Waits until a list in a tab has a length, and gives that list. */
const listOf = (tab, name, length) =>
  tab.evaluate(async ([name, length]) => {
    while (globalThis[name].length < length) await new Promise((resolve) => setTimeout(resolve, 10));
    return globalThis[name];
  }, [name, length]);

export default {
  "equivalent calls at once are one job": async ({ serve, openTab }) => {
    serve(site({ "/sw.js": "" }));
    return (await openTab("/")).evaluate(async () => {
      const { serviceWorker } = navigator;
      const [first, second] = await Promise.all([serviceWorker.register("/sw.js"), serviceWorker.register("/sw.js#x")]);
      let found = 0;
      first.onupdatefound = () => found++;
      await serviceWorker.ready;
      // Now and then Chromium finishes the first of these before the second arrives, and answers that with false.
      const unregistered = await Promise.all([first.unregister(), first.unregister()]);
      const again = await first.unregister();
      const update = await first.update().catch((error) => error.name);
      const third = await serviceWorker.register("/sw.js");
      return [
        first === second,
        found,
        unregistered,
        again,
        update,
        third === first,
        await serviceWorker.ready === first,
      ];
    });
  },
  "updates from two tabs at once install one worker": async (tools) => {
    const files = {};
    const tabs = [await controlledTab(tools, "", files), await tools.openTab("/")];
    const inEach = (code) => Promise.all(tabs.map((tab) => tab.evaluate(code)));
    await inEach(async () => {
      const registration = globalThis.registration = await navigator.serviceWorker.ready;
      await registration.update();
      const seen = globalThis.seen = [];
      registration.onupdatefound = () => {
        const worker = registration.installing;
        seen.push("found");
        worker.onstatechange = () => seen.push(worker.state);
      };
    });
    files["/sw.js"] += "// 2";
    await inEach(async () => void await Promise.all([registration.update(), registration.update()]));
    await listOf(tabs[0], "seen", 2);
    files["/sw.js"] += "3";
    await updated(tabs[0]);
    return Promise.all(tabs.map((tab) => listOf(tab, "seen", 5)));
  },
  "a page's fetch does not wait for the activate event": async (tools) => {
    const files = {};
    const tab = await controlledTab(tools, answering("old"), files);
    files["/sw.js"] = answering(
      "new",
      `onactivate = (e) => e.waitUntil(new Promise(() => {})); onmessage = () => skipWaiting();`,
    );
    await updated(tab);
    return tab.evaluate(async () => {
      const { serviceWorker } = navigator;
      const old = serviceWorker.controller;
      (await serviceWorker.ready).waiting.postMessage("skip");
      await new Promise((resolve) => serviceWorker.oncontrollerchange = resolve);
      const { controller } = serviceWorker;
      return [controller.state, old.state, await (await fetch("/who")).text(), controller.state];
    });
  },
  "a message from a worker is trusted": async (tools) => {
    const tab = await controlledTab(tools, `onmessage = (e) => e.source.postMessage(e.isTrusted);`);
    return tab.evaluate(async () => {
      const { serviceWorker } = navigator;
      serviceWorker.controller.postMessage(0);
      const event = await new Promise((resolve) => serviceWorker.onmessage = resolve);
      const seen = [
        event.data,
        event.isTrusted,
        event instanceof MessageEvent,
        event.source === serviceWorker.controller,
      ];
      serviceWorker.onmessage = ({ isTrusted }) => seen.push(isTrusted);
      serviceWorker.dispatchEvent(new MessageEvent("message"));
      return seen;
    });
  },
  "ready and getRegistration() go by the longest scope": async ({ serve, openTab }) => {
    serve(site({ "/sw.js": "" }));
    const [inner, outer] = [await openTab("/app/"), await openTab("/")];
    await inner.evaluate(() => {
      globalThis.state = navigator.serviceWorker.ready.then(({ active }) => active.state);
    });
    for (const scope of ["/app/", "/a"]) await registered(outer, "/sw.js", { scope });
    return inner.evaluate(async () => {
      const { serviceWorker } = navigator;
      const scopeAt = async (url) => (await serviceWorker.getRegistration(url))?.scope ?? "none";
      const scopes = await Promise.all(["/", "/app", "x?y#z"].map(scopeAt));
      return [await serviceWorker.ready === await serviceWorker.getRegistration(), scopes, await state];
    });
  },
  "a tab's last words, on a reload and on closing": async ({ serve, openTab }) => {
    serve(site({}));
    const [leaving, staying] = [await openTab("/"), await openTab("/")];
    await staying.evaluate(() => {
      const [stored, heard] = [globalThis.stored = [], globalThis.heard = []];
      addEventListener("storage", ({ key }) => stored.push(key));
      globalThis.channel = new BroadcastChannel("words");
      channel.onmessage = ({ data }) => heard.push(data);
    });
    const prepare = (occasion) => {
      const channel = new BroadcastChannel("words");
      for (const type of ["beforeunload", "pagehide", "unload"]) {
        addEventListener(type, () => {
          localStorage.setItem(`${occasion} ${type}`, "");
          sessionStorage.setItem(type, "");
          channel.postMessage(`${occasion} ${type}`);
        });
      }
    };
    await leaving.evaluate(prepare, "reload");
    await leaving.reload();
    const kept = await leaving.evaluate(() => Object.keys(sessionStorage).sort());
    await leaving.evaluate(prepare, "close");
    await leaving.close();
    return [kept, await listOf(staying, "stored", 5), await listOf(staying, "heard", 5)];
  },
  "a worker is installed though the tab that registered it has closed": async ({ serve, openTab }) => {
    serve(site({ "/sw.js": `oninstall = (e) => e.waitUntil(new Promise((resolve) => setTimeout(resolve, 200)));` }));
    const [leaving, staying] = [await openTab("/"), await openTab("/")];
    await leaving.evaluate(async () => void await navigator.serviceWorker.register("/sw.js"));
    await leaving.close();
    return staying.evaluate(async () => (await navigator.serviceWorker.ready).active.scriptURL);
  },
};
