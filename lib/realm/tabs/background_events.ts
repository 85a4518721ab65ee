// The events that a browser sends a service worker with no page asking: sync, periodicsync and push.

import { native, quote } from "../../base/mod.ts";
import type { SettingChange, WorkerEvent } from "../calls/mod.ts";
import type { Registration } from "./registration.ts";

function withTag(tags: string[], tag: string, isOn: boolean): string[] {
  return isOn ? [...new Set([...tags, tag])] : tags.filter((other) => other !== tag);
}

/** @throws {DOMException} InvalidStateError if the registration has no active worker. */
export function changeSetting(registration: Registration, change: SettingChange): void {
  if (!registration.active) throw new DOMException("The registration has no active worker", "InvalidStateError");
  const { settings } = registration;
  if (change.of === "preload") {
    const { enabled = settings.preload.enabled, headerValue = settings.preload.headerValue } = change;
    settings.preload = { enabled, headerValue };
  } else if (change.of === "push") {
    settings.push = change.isOn ? settings.push ?? `https://push.invalid/${native.crypto.randomUUID()}` : null;
  } else {
    settings[change.of] = withTag(settings[change.of], change.tag, change.isOn);
  }
  registration.save();
}

async function deliver(registration: Registration, event: WorkerEvent): Promise<void> {
  await registration.activation;
  await registration.active?.send((peer) => peer.call("dispatch", event));
}

/** A tag is forgotten once its event has succeeded, or has had its last chance. */
async function deliverSync(registration: Registration, tag: string, lastChance: boolean): Promise<void> {
  const forget = () => {
    registration.settings.sync = withTag(registration.settings.sync, tag, false);
    registration.saveQuietly();
  };
  if (lastChance) forget();
  await deliver(registration, { type: "sync", tag, lastChance });
  forget();
}

/** Tries all of a registration's tags, as a browser does when it is online. One that fails stays for the next time. */
export async function trySyncs(
  registration: Registration,
  tags: readonly string[] = registration.settings.sync,
): Promise<void> {
  await Promise.allSettled(tags.map((tag) => deliverSync(registration, tag, false)));
}

/**
 * Sends a test's event to the registrations that have asked for it. If none has, all get it, as with DevTools' buttons.
 *
 * @throws {DOMException} InvalidStateError if no worker is active. Also whatever an event is told to wait for and fails.
 */
export async function deliverToAll(registrations: Registration[], event: WorkerEvent): Promise<void> {
  const active = registrations.filter(({ active }) => active);
  if (active.length === 0) {
    throw new DOMException(`No service worker is active to get ${quote(event.type)}`, "InvalidStateError");
  }
  const hasAsked = ({ settings }: Registration) => {
    if (!("tag" in event)) return settings.push !== null;
    return settings[event.type === "sync" ? "sync" : "periodicSync"].includes(event.tag);
  };
  const receivers = active.some(hasAsked) ? active.filter(hasAsked) : active;
  await Promise.all(
    receivers.map((it) => event.type === "sync" ? deliverSync(it, event.tag, event.lastChance) : deliver(it, event)),
  );
}
