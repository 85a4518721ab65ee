// A registration's small managers. They keep what a page asks for, and a test's `controls` deliver the events.

import type { RegistrationSettings } from "../../records/mod.ts";
import type { Agent, SettingChange } from "../calls/mod.ts";

/** The managers of the registration with an id. */
export function managersOf(agent: Agent, id: string) {
  const ask = <T>(adapt: (settings: RegistrationSettings) => T, change?: SettingChange) =>
    agent.answer(agent.browser.call("settings", id, change), adapt);
  const change = (what: SettingChange) => ask(() => {}, what);

  /** No push service stands behind it, so it has no keys. */
  function subscriptionOf({ push: endpoint }: RegistrationSettings) {
    if (endpoint === null) return null;
    return {
      endpoint,
      expirationTime: null,
      options: { userVisibleOnly: true, applicationServerKey: null },
      getKey: () => null,
      toJSON: () => ({ endpoint, expirationTime: null, keys: {} }),
      unsubscribe: () => ask(() => true, { of: "push", isOn: false }),
    };
  }

  return {
    navigationPreload: {
      enable: () => change({ of: "preload", enabled: true }),
      disable: () => change({ of: "preload", enabled: false }),
      setHeaderValue: (value: string) => change({ of: "preload", headerValue: `${value}` }),
      getState: () => ask(({ preload }) => ({ ...preload })),
    },
    sync: {
      register: (tag: string) => change({ of: "sync", tag: `${tag}`, isOn: true }),
      getTags: () => ask(({ sync }) => [...sync]),
    },
    periodicSync: {
      register: (tag: string) => change({ of: "periodicSync", tag: `${tag}`, isOn: true }),
      unregister: (tag: string) => change({ of: "periodicSync", tag: `${tag}`, isOn: false }),
      getTags: () => ask(({ periodicSync }) => [...periodicSync]),
    },
    pushManager: {
      subscribe: () => ask(subscriptionOf, { of: "push", isOn: true }),
      getSubscription: () => ask(subscriptionOf),
      permissionState: () => ask(() => "granted"),
    },
  };
}
