// The view of a folder.
import { go, type Route, type Views } from "../app/route.ts";
import { List } from "../parts/list.tsx";
import { View } from "../parts/panels.tsx";
import { nameOf } from "../parts/text.ts";

function Folder({ route }: { route: Route }) {
  const path = [route.origin!, ...route.root!.split("/"), ...route.path ?? []].map(encodeURIComponent).join("/");
  return (
    <View title={route.root}>
      <List<{ id: string; name: string }>
        label="Files"
        query="folder"
        parameters={{ path }}
        columns={[{ title: "Name", width: "1fr", cell: ({ name }) => nameOf(name) }]}
        unit={["entry", "entries"]}
        whenEmpty="This folder is empty."
        open={route.file}
        onOpen={({ name }) => go({ ...route, file: name })}
      />
    </View>
  );
}

export const FILE_VIEWS: Views = { folder: Folder };
