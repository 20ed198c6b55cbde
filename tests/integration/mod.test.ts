import assert from "node:assert/strict";
import * as library from "../../mod.ts";
import { ROOT } from "../../tasks/program.ts";
import { launch, QUICK, until, withCity } from "../helpers/service.ts";

Deno.test("the library exports just these names", async () => {
  const values =
    "CellpathError PaperModel Planner buildGraph generateCity loadGraph sampleTrajectory saveGraph serve summariseGraph verifyGraph";
  const types =
    "Box BoxWorld BuildOptions CellGraph CityOptions ErrorCode Georeference GraphCheck GraphSummary MapLayer Plan " +
    "PlanRequest PlannerOptions Point ServeOptions Service Stop ErrorDetails Feasibility FrameChoice Obstacle ObstacleEdit ObstacleList Point2 Polygon Validation " +
    "ExportedMission MissionRequest RepairedMission RepairOptions ScanRequest SensedList " +
    "Piece Sample Trajectory TrajectoryRequest TrajectoryValidation VehicleLimits";
  assert.deepEqual(Object.keys(library).sort(), values.split(" "));
  const lists = (await Deno.readTextFile(`${ROOT}mod.ts`)).matchAll(/^export (?:type )?\{([^}]*)\}/gm);
  const named = [...lists].flatMap(([, list]) => list.match(/\b(?!type\b)\w+/g));
  assert.deepEqual(new Set(named), new Set(`${values} ${types}`.split(" ")));
});

Deno.test("a program exits by itself once its services have stopped or failed to start", () =>
  withCity(async ({ folder, graph }) => {
    const program = `
      import { serve } from ${JSON.stringify(import.meta.resolve("../../mod.ts"))};
      const [graph, body] = Deno.args, options = { listen: "127.0.0.1:0", log: false };
      const service = await serve(graph, options), sayCode = (error) => console.log(error.code);
      console.log((await (await fetch(service.url + "/v1/plan", { method: "POST", body })).json()).stop);
      await serve(graph + ".missing", options).catch(sayCode);
      await serve(graph, { ...options, memoryMb: 10 }).catch(sayCode);
      await serve(graph, { ...options, port: 1 }).catch(sayCode);
      await serve(graph, { ...options, listen: new URL(service.url).host }).catch(sayCode);
      await service.reload();
      await service.stop();
      await service.finished;`;
    await Deno.writeTextFile(`${folder}/host.js`, program);
    const command = [Deno.execPath(), "run", "-qA", "--config", `${ROOT}deno.json`, `${folder}/host.js`];
    using host = launch([graph, JSON.stringify(QUICK)], { command });
    await until(() => host.child.exitCode !== null);
    const stdout = "max_k\nfile_error\ntoo_large\ninvalid_request\ncannot_listen\n";
    assert.deepEqual(await host.ended, { code: 0, stdout, stderr: "" });
  }));
