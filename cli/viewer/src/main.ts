// Draws the coarsest model as soon as it has come. All else waits for that first picture.

import { Ladder } from "./ladder";
import { Link } from "./link";
import { Assembly, type Levels, type Tree } from "./model";
import { byId, setState, showProblem } from "./page";
import { Stage } from "./stage";
import { Stock } from "./stock";
import { Viewer } from "./viewer";

async function start(): Promise<Viewer> {
  const link = new Link();
  const coming = Promise.all([link.json<Tree>("tree"), link.bytes("coarsest")]);
  const stage = new Stage(byId("canvas"));
  const [tree, coarsest] = await coming;
  const levels = link.json<Levels>("levels");
  const [assembly, stock] = [new Assembly(tree), new Stock(tree.parts.length)];
  stock.add(coarsest);
  for (const leaf of assembly.leaves) {
    const removed = tree.parts[leaf.part].coarsest;
    if (stock.get(leaf.part, removed)) leaf.shown = removed;
  }
  stage.show(assembly, stock, null);
  stage.fit(assembly.root);
  byId("title").textContent = assembly.root.label;
  byId<HTMLAnchorElement>("mra").download = `${assembly.root.label}.mra`;
  document.title = `${assembly.root.label} · brepress`;
  return new Viewer(assembly, new Ladder(assembly, await levels), stock, stage, link);
}

start().catch((problem: unknown) => {
  setState("stopped");
  showProblem(problem, () => location.reload());
});
