// What one origin uses, in parts that add up.
import type { BucketUsage, Estimate, PoolUsage, Usage } from "../../lib/explore/origins/answers.ts";
import { useAnswer } from "../app/live.ts";
import type { Route } from "../app/route.ts";
import { apiUrl } from "../app/server.ts";
import { DownloadLink } from "../parts/download.tsx";
import { Problem, View } from "../parts/panels.tsx";
import { formatSize, formatTime } from "../parts/text.ts";
import { originName } from "./names.ts";

const POOL_TITLES = { temporary: "Storage", persistent: "Persistent files" };

export function Gauge({ usage, quota }: Estimate) {
  return (
    <span class="gauge">
      <meter value={usage} max={quota} aria-hidden="true" />
      {formatSize(usage)} <span class="quiet">of {formatSize(quota)}</span>
    </span>
  );
}

function policiesOf({ usage, quota, expires, persisted, hasExpired }: BucketUsage): string {
  if (hasExpired) return `expired on ${formatTime(expires!)}, and counts until it is evicted`;
  return [
    quota !== null && `${formatSize(usage)} of its own quota of ${formatSize(quota)}`,
    expires !== null && `expires on ${formatTime(expires)}`,
    persisted && "persisted",
  ].filter(Boolean).join(", ");
}

function Sizes({ bytes }: { bytes: number }) {
  return (
    <>
      <td class="number">{formatSize(bytes)}</td>
      <td class="number quiet">{bytes.toLocaleString()}</td>
    </>
  );
}

function Pool({ pool, usage, quota, buckets }: PoolUsage) {
  return (
    <section class="pool">
      <h2>
        {POOL_TITLES[pool]} <Gauge usage={usage} quota={quota} />
      </h2>
      {buckets.length > 0 && (
        <table>
          <thead>
            <tr>
              <th>Bucket</th>
              <th class="number">Size</th>
              <th class="number">Bytes</th>
            </tr>
          </thead>
          {buckets.map((bucket) => (
            <tbody key={bucket.root}>
              <tr class="bucket">
                <th scope="row">
                  {bucket.root} <small>{policiesOf(bucket)}</small>
                </th>
                <Sizes bytes={bucket.usage} />
              </tr>
              {bucket.parts.map(({ what, bytes }, i) => (
                <tr key={i} class="part">
                  <td>{what}</td>
                  <Sizes bytes={bytes} />
                </tr>
              ))}
            </tbody>
          ))}
          <tfoot>
            <tr>
              <th scope="row">Total</th>
              <Sizes bytes={usage} />
            </tr>
          </tfoot>
        </table>
      )}
    </section>
  );
}

export function OriginUsage({ route: { origin } }: { route: Route }) {
  const { value: usage, error } = useAnswer<Usage>("usage", { origin });
  const download = (
    <DownloadLink url={apiUrl("originArchive", { origin })} name={`${origin}.tar`}>Download as an archive</DownloadLink>
  );
  return (
    <View title={usage ? originName(usage) : "Usage"} tools={usage && download}>
      {error && <Problem error={error} />}
      {usage?.pools.map((pool) => <Pool key={pool.pool} {...pool} />)}
    </View>
  );
}
