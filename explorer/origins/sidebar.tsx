// The list of what one origin has.
import { hrefOf, type Route } from "../app/route.ts";

export function Sidebar({ route: { origin } }: { route: Route }) {
  return (
    <>
      <a class="brand" href="#">originfs</a>
      {origin && <a href={hrefOf({ view: "folder", origin, root: "opfs", path: [] })}>opfs</a>}
    </>
  );
}
