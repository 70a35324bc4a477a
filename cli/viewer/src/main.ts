// Draws the coarsest model as soon as it has come. All else waits for that first picture.

import { LevelTable } from "./levels";
import { Client } from "./client";
import { Assembly, type Levels, type Tree } from "./model";
import { byId, setState, showProblem } from "./page";
import { Stage } from "./stage";
import { MeshCache } from "./cache";
import { Viewer } from "./viewer";

async function start(): Promise<Viewer> {
  const client = new Client();
  const coming = Promise.all([client.json<Tree>("tree"), client.bytes("coarsest")]);
  const stage = new Stage(byId("canvas"));
  const [tree, coarsest] = await coming;
  const levels = client.json<Levels>("levels");
  const [assembly, cache] = [new Assembly(tree), new MeshCache(tree.parts.length)];
  cache.add(coarsest);
  for (const leaf of assembly.leaves) {
    const removed = tree.parts[leaf.part].coarsest;
    if (cache.get(leaf.part, removed)) leaf.shown = removed;
  }
  stage.show(assembly, cache, null);
  stage.fit(assembly.root);
  byId("title").textContent = assembly.root.label;
  byId<HTMLAnchorElement>("mra").download = `${assembly.root.label}.mra`;
  document.title = `${assembly.root.label} · brepress`;
  return new Viewer(assembly, new LevelTable(assembly, await levels), cache, stage, client);
}

start().catch((problem: unknown) => {
  setState("stopped");
  showProblem(problem, () => location.reload());
});
