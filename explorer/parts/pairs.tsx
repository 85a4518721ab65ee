// Names and their values, such as a response's headers.
import { nameOf } from "./text.ts";

export function Pairs({ pairs }: { pairs: [name: string, value: string][] }) {
  if (pairs.length === 0) return <p class="pairs hint">None</p>;
  return (
    <dl class="pairs">
      {pairs.map(([name, value], i) => (
        <div key={i}>
          <dt>{nameOf(name)}</dt>
          <dd>{nameOf(value)}</dd>
        </div>
      ))}
    </dl>
  );
}
