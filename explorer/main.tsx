// The explorer's page: the sidebar, and the view that the address names.
import { render } from "preact";
import { followStore, outage, storeState } from "./app/live.ts";
import { useValue } from "./app/observable.ts";
import { route as currentRoute, type Views } from "./app/route.ts";
import { CACHE_VIEWS } from "./caches/views.tsx";
import { CHECKPOINT_VIEWS } from "./checkpoints/views.tsx";
import { FILE_VIEWS } from "./files/views.tsx";
import { LOCAL_VIEWS } from "./local/views.tsx";
import { Sidebar } from "./origins/sidebar.tsx";
import { ORIGIN_VIEWS } from "./origins/views.tsx";
import { Dialogs } from "./parts/dialog.tsx";
import { Notices } from "./parts/notices.tsx";
import { RECORD_VIEWS } from "./records/views.tsx";

const VIEWS: Views = {
  ...ORIGIN_VIEWS,
  ...FILE_VIEWS,
  ...RECORD_VIEWS,
  ...CACHE_VIEWS,
  ...LOCAL_VIEWS,
  ...CHECKPOINT_VIEWS,
};

function App() {
  const route = useValue(currentRoute);
  const problem = useValue(outage);
  const isKnown = useValue(storeState) !== undefined;
  const View = Object.hasOwn(VIEWS, route.view) ? VIEWS[route.view] : VIEWS.origins;
  return (
    <>
      <div role="alert">{problem && <p class="outage">{problem}</p>}</div>
      <div class="areas">
        <nav aria-label="Storage">{isKnown && <Sidebar route={route} />}</nav>
        <main tabIndex={-1}>{isKnown && <View route={route} />}</main>
      </div>
      <Notices />
      <Dialogs />
    </>
  );
}

render(<App />, document.getElementById("app")!);
followStore();
