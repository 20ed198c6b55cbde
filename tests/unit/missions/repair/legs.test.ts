import assert from "node:assert/strict";
import * as fc from "fast-check";
import {
  act,
  assertRepaired,
  at,
  CLEARANCE,
  degrees,
  FLOOR,
  fly,
  gapTo,
  go,
  here,
  homePlace,
  itemsOf,
  plan,
  repair,
  RTL,
  samples,
  simple,
  TAKE_OFF,
  TOWER,
  wpl,
} from "../../../helpers/mission-repair.ts";

const WEST = go(20, 30), EAST = go(80, 30), NORTH_WEST = go(20, 55), NORTH_EAST = go(80, 55);
const statuses = ({ legs }) => legs.map(({ status }) => status);

for (const write of [wpl, plan]) {
  const test = (name, body) => Deno.test(`${write.name}: ${name}`, body);

  test("a blocked leg is rerouted by a short way, and the commands before it run where they did", () => {
    const before = write([TAKE_OFF, WEST, act(178, 1, 5), act(93, 4), EAST, act(2000), RTL]);
    assert.equal(gapTo([TOWER], fly(before).track), 0);
    const { summary, track, leg } = assertRepaired(before);
    assert.deepEqual(summary, ["null>1 takeoff safe", "1>2 line safe", "2>5 line rerouted", "5>7 return unchecked"]);
    assert.ok(samples(track.slice(1)).toArray().length < 20 * 68);
    assert.ok(Math.abs(leg(2, 5).point[1] - degrees(43, 30)[1]) < 2e-7);
  });

  test("a safe mission is written back as it was", () => {
    const before = write([TAKE_OFF, NORTH_WEST, NORTH_EAST, here(21)]), { text, ...report } = repair(before);
    assert.deepEqual([text, new Set(statuses(report))], [before, new Set(["safe"])]);
  });

  test("a jump to the end of a rerouted leg still leads there, and not to the detour", () => {
    const before = write([TAKE_OFF, WEST, EAST, NORTH_EAST, act(177, 3, 2), NORTH_WEST]);
    const { track, leg } = assertRepaired(before);
    assert.deepEqual([leg(4, 3).status, leg(4, 3).jump], ["safe", "5"]);
    assert.equal(track.length, fly(before).track.length + leg(2, 3).waypoints.length);
  });

  test("a jump's own leg is rerouted, and the mission goes on from the same place when it is not taken", () => {
    for (const rest of [[], [act(183, 9), go(90, 10)]]) {
      const before = write([TAKE_OFF, WEST, NORTH_WEST, NORTH_EAST, EAST, act(203), act(177, 2, 2), ...rest]);
      const { leg, track } = assertRepaired(before);
      assert.equal(leg(5, 2).status, "rerouted");
      assert.ok(Math.hypot(track.at(rest.length ? -2 : -1)[0] - 80, track.at(rest.length ? -2 : -1)[1] - 30) < 0.02);
    }
  });

  test("jumps to tags are followed, one after another too", () => {
    const items = [
      TAKE_OFF,
      act(600, 7),
      WEST,
      act(600, 8),
      go(20, 25),
      EAST,
      act(601, 7, 1),
      act(601, 8, 1),
      go(25, 33),
    ];
    assert.equal(statuses(assertRepaired(write(items))).filter((status) => status === "rerouted").length, 4);
  });

  test("a jump with a count of 0 makes no leg, and an endless one needs no way back", () => {
    const loop = (count) => write([TAKE_OFF, WEST, NORTH_WEST, NORTH_EAST, EAST, act(177, 2, count)]);
    assert.equal(repair(loop(0)).leg(5, 2), undefined);
    const { text, leg } = assertRepaired(loop(-1), { autopilot: "ardupilot" });
    assert.equal(itemsOf(text).length, 6 + leg(5, 2).waypoints.length);
  });

  test("a leg is left unsafe if its detour would move a command or change another leg", () => {
    const before = write([TAKE_OFF, WEST, act(183), EAST, NORTH_EAST, act(177, 3, 1)]), { text, leg } = repair(before);
    assert.deepEqual([text, leg(2, 4).status], [before, "unsafe"]);
    assert.match(leg(2, 4).message, /would change another leg/);
  });

  test("a detour goes in front of what waits for the leg's end, and of a failsafe's way in", () => {
    for (const marker of [114, 189]) {
      const commands = itemsOf(repair(write([TAKE_OFF, WEST, act(marker, 3), EAST])).text).map(({ command }) =>
        command
      );
      assert.deepEqual(commands.slice(-3), [16, marker, 16]);
      assert.ok(commands.length > 4);
    }
    assert.match(`${repair(write([TAKE_OFF, WEST, act(112, 3), act(183), EAST])).warnings}`, /item 3 delays/);
  });

  test("a landing is approached at the height that it was, though the detour is higher", () => {
    const boxes = [FLOOR, [45, 0, 0, 55, 60, 15]];
    const { track, legs } = assertRepaired(write([TAKE_OFF, WEST, at(21, 80, 30, 0)]), { boxes });
    assert.deepEqual([Math.max(...track.map(([, , z]) => z)) > 17, track.at(-1)[2]], [true, 11]);
    assert.match(legs.at(-1).message, /last 4 m .* cannot keep the clearance from the ground/);
  });

  test("altitudes above sea level and above home mean the same, and a detour takes its leg's", () => {
    for (const [frame, height, written] of [[0, 111, 0], [5, 111, 0], [3, 10, 3], [6, 10, 3]]) {
      const { text, track } = assertRepaired(write([TAKE_OFF, WEST, at(16, 80, 30, height, [0, 0, 0, 0], frame)]));
      assert.equal(itemsOf(text)[2].frame, written);
      assert.ok(track.every(([, , z]) => Math.abs(z - 11) < 0.5));
    }
  });

  test("zeros and nulls mean here, also when the way straight up is blocked", () => {
    const boxes = [FLOOR, [15, 25, 15, 25, 35, 16]];
    for (const blank of [0, null]) {
      const up = [16, 3, 0, 0, 0, 0, blank, blank, 24];
      assert.equal(assertRepaired(write([TAKE_OFF, WEST, up, go(80, 30, 24)]), { boxes }).leg(2, 3).status, "rerouted");
    }
  });
}

Deno.test("an altitude of 0 keeps the height on ArduPilot, and is the ground on PX4", () => {
  const file = wpl([TAKE_OFF, go(20, 30, 0)]);
  assert.deepEqual(["ardupilot", "px4"].map((autopilot) => repair(file, { autopilot }).leg(1, 2).status), [
    "safe",
    "unsafe",
  ]);
});

Deno.test("PX4 flies to a take-off's position, and ArduPilot does not", () => {
  const file = wpl([at(22, 80, 30, 10), go(90, 30)]);
  assert.deepEqual(statuses(repair(file, { autopilot: "px4" })), ["safe", "unsafe", "safe"]);
  assert.deepEqual(statuses(repair(file, { autopilot: "ardupilot" })), ["safe", "rerouted"]);
  assert.match(`${repair(file).warnings}`, /names no autopilot/);
});

Deno.test("a take-off or a landing is unsafe under a roof, beside a wall, or on a keep-out", () => {
  const file = wpl([TAKE_OFF, go(10, 10), here(21)]),
    ends = (options) => statuses(repair(file, options)).toSpliced(1, 1);
  assert.deepEqual(ends({}), ["safe", "safe"]);
  assert.deepEqual(ends({ boxes: [] }), ["safe", "safe"]);
  assert.deepEqual(ends({ boxes: [FLOOR, [5, 5, 4, 15, 35, 5]] }), ["unsafe", "unsafe"]);
  assert.deepEqual(ends({ boxes: [FLOOR, [11, 5, 0, 12, 35, 7]] }), ["unsafe", "unsafe"]);
  assert.deepEqual(ends({ obstacles: [{ id: "car", box: { min: [8, 8, 1], max: [12, 12, 2] } }] }), ["safe", "unsafe"]);
});

Deno.test("a landing on a roof is safe if its item has the roof's altitude, and a higher one hides nothing", () => {
  const last = (height, box) =>
    repair(wpl([here(22, 20), at(21, 20, 10, height)]), { boxes: [FLOOR, box] }).legs.at(-1);
  assert.match(last(0, [15, 5, 0, 25, 15, 9]).message, /surface that is 8 m above/);
  assert.equal(last(8, [15, 5, 0, 25, 15, 9]).status, "safe");
  assert.equal(last(20, [21, 5, 0, 25, 15, 9]).status, "unsafe");
});

Deno.test("a home under the ground is named, and a missing one is asked for where it is needed", () => {
  assert.match(
    repair(wpl([TAKE_OFF]), { boxes: [[0, 0, 0, 100, 60, 6]] }).legs[0].message,
    /5 m above the altitude of home/,
  );
  const file = wpl([TAKE_OFF, WEST, EAST], [0, 0, 0]);
  assert.throws(() => repair(file), { code: "invalid_request", message: /item 1 is above home.*--home-wgs84/ });
  assert.deepEqual(statuses(repair(file, { home: homePlace() })), ["safe", "safe", "rerouted"]);
  const aboveSea = wpl([20, 80].map((x) => at(16, x, 30, 111, [0, 0, 0, 0], 0)), [0, 0, 0]);
  assert.deepEqual(statuses(repair(aboveSea)), ["unchecked", "rerouted"]);
});

Deno.test("a waypoint in an obstacle or its clearance is named and not moved", () => {
  for (
    const [x, words] of [[50, /end is inside an obstacle, 7(\.01)? m from free/], [44, /end is within the clearance/]]
  ) {
    const before = wpl([TAKE_OFF, go(x, 30), WEST]), { text, leg } = repair(before);
    assert.deepEqual([text, leg(1, 2).status, leg(2, 3).status], [before, "unsafe", "unsafe"]);
    assert.match(leg(1, 2).message, words);
  }
});

Deno.test("a leg with no way round stays unsafe, and the others are still rerouted", () => {
  const { summary } = repair(wpl([TAKE_OFF, EAST, go(97, 30)]), { boxes: [FLOOR, TOWER, [90, 0, 0, 91, 60, 30]] });
  assert.deepEqual(summary.slice(1), ["1>2 line rerouted", "2>3 line unsafe"]);
});

Deno.test("keep-outs are obstacles", () => {
  const obstacles = [{ id: "crane", box: { min: TOWER.slice(0, 3), max: TOWER.slice(3) } }];
  const { text } = repair(wpl([TAKE_OFF, EAST]), { boxes: [FLOOR], obstacles });
  assert.ok(gapTo([TOWER], fly(text).track) >= CLEARANCE);
});

Deno.test("what the file does not fix is never called safe", () => {
  const cases = [
    [at(16, 20, 55, 10, [0, 0, 0, 0], 10), /above terrain/],
    [at(16, 20, 55, 10, [0, 0, 0, 0], 11), /above terrain/],
    [[16, 1, 0, 0, 0, 0, 500, 3, -10], /frame 1/],
    [act(92, 1), /NAV_GUIDED_ENABLE/],
    [go(-20, 30), /leaves the map/],
    [go(10, 30, 60), /leaves the map/],
  ];
  for (const [item, words] of cases) {
    const { legs: [, into, out] } = repair(wpl([TAKE_OFF, item, WEST]));
    assert.deepEqual([into.status, out.status], ["unchecked", "unchecked"]);
    assert.match(into.message, words);
  }
  assert.match(repair(wpl([TAKE_OFF, act(179, 1), WEST])).legs[1].message, /DO_SET_HOME/);
  assert.match(repair(wpl([WEST])).legs[0].message, /No take-off/);
});

Deno.test("a leg that crosses the map is rerouted inside it, and the rest stays unchecked", () => {
  const { summary, again } = assertRepaired(wpl([TAKE_OFF, go(-20, 30), go(130, 30)]));
  assert.deepEqual(summary.slice(2), ["2>3 line rerouted", "2>3 line unchecked"]);
  assert.deepEqual([again.legs[2].status, again.legs.at(-1).status], ["unchecked", "unchecked"]);
});

Deno.test("a leg that is blocked at the map's very edge stays unsafe", () => {
  assert.equal(repair(wpl([go(-0.02, 30, 0.5), go(0.18, 30, 9)])).leg(1, 2).status, "unsafe");
});

Deno.test("a return is not checked, but a blocked straight way home is warned of", () => {
  const { legs, warnings } = repair(plan([TAKE_OFF, NORTH_WEST, NORTH_EAST, EAST, RTL]));
  assert.equal(legs.at(-1).status, "unchecked");
  assert.match(`${warnings}`, /item 5 returns straight home.*runs into an obstacle/);
});

Deno.test("items that only an operator can reach are checked too", () => {
  const file = plan([TAKE_OFF, act(177, 1, -1), act(189), WEST, EAST], { firmwareType: 3 });
  assert.equal(repair(file).leg(4, 5).status, "rerouted");
});

Deno.test("a spline is not called safe, and a blocked one becomes straight lines", () => {
  assert.equal(repair(wpl([TAKE_OFF, at(82, 20, 55, 10)])).leg(1, 2).status, "unchecked");
  assert.deepEqual(new Set(statuses(assertRepaired(wpl([TAKE_OFF, at(82, 80, 30, 10)])).again)), new Set(["safe"]));
});

Deno.test("a loiter's circle is checked for the vehicles that fly it", () => {
  const last = (command, radius, vehicleType) =>
    repair(plan([at(84, 10, 30, 10), at(command, 30, 30, 10, [1, radius, radius, 0])], { vehicleType })).summary.at(-1);
  for (const command of [17, 18, 19, 31]) {
    assert.deepEqual([12, -14, 0].map((radius) => last(command, radius, 20)), [
      "1>2 circle safe",
      "1>2 circle unsafe",
      "1>2 circle unchecked",
    ]);
  }
  assert.deepEqual([last(19, 14, 2), last(18, 14, 2)], ["1>2 line safe", "1>2 circle unsafe"]);
});

Deno.test("a copter may circle a tower, and leaves the circle where its turns end", () => {
  const after = (turns, radius, next) =>
    statuses(repair(wpl([TAKE_OFF, at(18, 50, 30, 10, [turns, 0, radius, 0]), next])));
  assert.deepEqual(after(1, 20, WEST), ["safe", "safe", "safe", "safe"]);
  assert.deepEqual([20, -20].map((radius) => after(0.25, radius, go(50, 58)).every((status) => status === "safe")), [
    true,
    false,
  ]);
});

Deno.test("a circle that changes height is checked at every height", () => {
  const file = plan([at(84, 10, 30, 26), at(31, 30, 30, 5, [1, 10, 0, 1])], { vehicleType: 20 });
  assert.deepEqual(
    [[FLOOR], [FLOOR, [39, 25, 15, 41, 35, 16]]].map((boxes) => repair(file, { boxes }).legs.at(-1).status),
    ["safe", "unsafe"],
  );
});

const survey = (complexItemType, items) => ({
  type: "ComplexItem",
  complexItemType,
  TransectStyleComplexItem: { Items: items.map((item, i) => simple(item, 3 + i)) },
});

Deno.test("the legs into and out of a survey are rerouted, and those inside are only checked", () => {
  for (const [type, kind] of [["survey", "survey"], ["CorridorScan", "corridor scan"]]) {
    const pattern = survey(type, [EAST, act(206, 5), go(30, 25), go(30, 10), go(80, 10), go(80, 35), act(206, 0)]);
    const { text, leg, patterns } = repair(plan([TAKE_OFF, WEST, pattern, go(20, 35)]));
    assert.deepEqual(patterns, [{ item: "3", kind }]);
    assert.deepEqual([leg(2, 3.1), leg(3.1, 3.3), leg(3.3, 3.4), leg(3.6, 4)].map(({ status }) => status), [
      "rerouted",
      "unsafe",
      "safe",
      "rerouted",
    ]);
    assert.match(leg(3.1, 3.3).message, new RegExp(`${kind} is not rerouted`));
    assert.deepEqual(JSON.parse(text).mission.items.filter(({ type }) => type === "ComplexItem"), [pattern]);
  }
});

Deno.test("a structure scan is entered outside its first corner, and its layers are not checked", () => {
  const polygon = [[55, 20], [45, 20], [45, 40], [55, 40]].map(([x, y]) => degrees(x, y));
  const scan = { type: "ComplexItem", complexItemType: "StructureScan", polygon, EntranceAltitude: 10 };
  const { summary } = repair(plan([TAKE_OFF, { ...scan, CameraCalc: { DistanceToSurface: 5 } }, go(60, 5), go(60, 2)]));
  assert.deepEqual(summary.slice(1, 5), [
    "1>2.1 line rerouted",
    "2.1>2.2 other unchecked",
    "2.2>2.3 line unchecked",
    "2.3>3 line safe",
  ]);
  const obstacles = [{ id: "mast", cylinder: { centre: [60, 15], radius: 0.2 } }];
  assert.match(
    repair(plan([TAKE_OFF, { ...scan, CameraCalc: { DistanceToSurface: 5 } }]), { obstacles }).legs[1].message,
    /inside the keep-out/,
  );
  assert.deepEqual(statuses(repair(plan([TAKE_OFF, { ...scan, complexItemType: "Spiral" }, WEST]))), [
    "safe",
    "unchecked",
    "unchecked",
  ]);
});

Deno.test("a landing pattern's approach is rerouted, and its circle and its slope are checked", () => {
  const landing = (complexItemType, y) => ({
    type: "ComplexItem",
    complexItemType,
    altitudesAreRelative: true,
    landingApproachCoordinate: [...degrees(80, 30), 20],
    landCoordinate: [...degrees(40, y), 0],
    loiterRadius: 10,
  });
  const after = (type, y, vehicleType) =>
    statuses(repair(plan([TAKE_OFF, WEST, landing(type, y)], { vehicleType }))).slice(2);
  assert.deepEqual(after("fwLandingPattern", 58, 1), ["rerouted", "safe", "safe"]);
  assert.deepEqual(after("fwLandingPattern", 30, 1), ["rerouted", "safe", "unsafe"]);
  assert.deepEqual(after("vtolLandingPattern", 30, 20), ["rerouted", "safe", "unsafe", "safe"]);
});

Deno.test("a corner at a detour's end is tightened only where cutting it is unsafe", () => {
  const items = [at(22, 10, 30, 10), go(10, 5), go(57.3, 17.7), go(57.3, 55)],
    boxes = [FLOOR, TOWER, [30, 8, 0, 34, 14, 30]];
  const corner = (text) => itemsOf(text).at(-2).params.slice(0, 2);
  const px4 = assertRepaired(plan(items), { boxes });
  assert.match(px4.changes.join(), /^Item 3 gets an acceptance radius/);
  assert.ok(corner(px4.text)[1] > 0 && corner(px4.text)[1] <= 1);
  assert.deepEqual(corner(assertRepaired(wpl(items), { boxes, autopilot: "ardupilot" }).text), [1, 0]);
  assert.deepEqual(px4.again.warnings, []);
  assert.deepEqual(repair(plan([TAKE_OFF, WEST, EAST, go(80, 55)])).changes, []);
});

Deno.test("a detour after a take-off begins at its top, and one after an unchecked leg is warned of", () => {
  const { track } = assertRepaired(plan([TAKE_OFF, EAST]));
  assert.ok(track[0].every((metres, axis) => Math.abs(metres - track[1][axis]) < 0.02));
  assert.match(`${repair(plan([WEST, EAST])).warnings}`, /^The corner at item 1 joins a detour to a leg that was not/);
});

Deno.test("a detour to a landing takes the frame of the item before, unless home has moved", () => {
  const frameAfter = (...items) => itemsOf(repair(wpl([TAKE_OFF, ...items])).text).at(-2).frame;
  assert.equal(frameAfter(WEST, at(21, 80, 30, 0, [0, 0, 0, 0], 0)), 3);
  assert.equal(frameAfter(WEST, act(179, 1), at(21, 80, 30, 0)), 0);
});

Deno.test("jumps that lead to each other get no detour that one of them would skip", () => {
  for (const jumps of [[act(177, 5, 1), act(177, 2, 1)], [act(177, 2, 1), act(177, 4, 1)]]) {
    const { legs } = repair(wpl([TAKE_OFF, WEST, EAST, ...jumps, go(25, 30)]));
    assert.match(legs.find(({ from, to }) => from === "3" && to === "2").message, /would change another leg/);
  }
});

Deno.test("a tight corner between safe legs is warned of and left alone", () => {
  const before = plan([TAKE_OFF, go(10, 17.7), at(16, 57.3, 17.7, 10, [0, 8, 0, 0]), go(57.3, 55)]),
    { text, warnings } = repair(before);
  assert.equal(text, before);
  assert.match(`${warnings}`, /corner at item 3 may be cut/);
});

Deno.test("the autopilot's own radius decides which corners are too tight", () => {
  const file = plan([at(22, 10, 30, 10), go(10, 16), go(59, 16), go(59, 55)]);
  for (const autopilot of ["px4", "ardupilot"]) {
    assert.deepEqual(repair(file, { autopilot }).warnings, []);
    assert.match(`${repair(file, { autopilot, autopilotRadius: 10 }).warnings}`, /corner at item 3 may be cut/);
  }
  const { text } = repair(wpl([TAKE_OFF, WEST, EAST]), { autopilot: "ardupilot", autopilotRadius: 0.3 });
  assert.deepEqual(new Set(itemsOf(text).map(({ params: [hold] }) => hold)), new Set([0]));
});

Deno.test("zeros for a position are warned of on PX4, which takes them as they are", () => {
  const file = plan([at(22, 10, 30, 10), WEST, here(19, 10), here(21)]);
  assert.match(`${repair(file).warnings}`, /PX4 may fly to latitude 0.*item 3, 4\./);
  assert.deepEqual(repair(file, { autopilot: "ardupilot" }).warnings, []);
});

Deno.test("rows name no vehicle, so the report says what it was taken to be", () => {
  assert.match(`${repair(wpl([TAKE_OFF, WEST, here(21)])).warnings}`, /Item 3 was checked as a copter lands/);
  const { warnings, legs } = repair(wpl([here(84, 10), at(19, 20, 30, 10, [5, 0, 0, 0])]));
  assert.match(`${warnings}`, /has wings/);
  assert.equal(legs.at(-1).status, "unchecked");
});

Deno.test("a detour that passes under something says so", () => {
  const { leg } = assertRepaired(wpl([TAKE_OFF, WEST, EAST]), { boxes: [FLOOR, [45, 0, 9, 55, 60, 30]] });
  assert.match(leg(2, 3).message, /It dips 4\.0 m below both ends/);
});

Deno.test("a detour's own corners suit the autopilot, or both if none is named", () => {
  const corners = (options) => itemsOf(repair(wpl([TAKE_OFF, WEST, EAST]), options).text)[2].params.slice(0, 2);
  const [px4, ardupilot, either] = ["px4", "ardupilot", undefined].map((autopilot) => corners({ autopilot }));
  assert.deepEqual([px4[0], ardupilot[0], either], [0, 1, [1, px4[1]]]);
  assert.ok(corners({ autopilot: "px4", cornerShare: 0.1 })[1] <= 0.2 && px4[1] > 0.2 && px4[1] <= 1);
});

Deno.test("random missions with commands and jumps are repaired, or say what remains", async () => {
  const boxes = [FLOOR, TOWER, [20, 0, 0, 22, 45, 14], [70, 15, 0, 72, 60, 30]];
  const place = fc.tuple(
    fc.constantFrom(5, 12, 30, 38, 62, 80, 95),
    fc.integer({ min: 1, max: 59 }),
    fc.integer({ min: 4, max: 25 }),
  );
  const item = fc.oneof(
    { weight: 5, arbitrary: place.map((point) => go(...point)) },
    fc.integer({ min: 181, max: 184 }).map((command) => act(command)),
    fc.tuple(fc.integer({ min: 2, max: 8 }), fc.integer({ min: 0, max: 2 })).map((params) => act(177, ...params)),
  );
  let whole = 0;
  await fc.assert(
    fc.property(fc.array(item, { minLength: 7, maxLength: 9 }), fc.constantFrom(wpl, plan), (items, write) => {
      const before = write([TAKE_OFF, ...items]),
        options = { boxes, budgetMs: 50 },
        { legs, text } = repair(before, options);
      assert.deepEqual(fly(text).ran, fly(before).ran);
      const left = legs.filter(({ status }) => status === "unsafe");
      for (const { message } of left) assert.match(message, /would change another leg/);
      if (left.length === 0) assertRepaired(before, options), whole++;
    }),
    { seed: 8, numRuns: 12 * Number(Deno.env.get("CELLPATH_TEST_SCALE") ?? 1) },
  );
  assert.ok(whole >= 6);
});

Deno.test("repairing any mix of items twice changes nothing more", async () => {
  const [x, y, z] = [[-20, 120], [-5, 65], [0, 32]].map(([min, max]) =>
    fc.integer({ min: 10 * min, max: 10 * max }).map((it) => it / 10)
  );
  const commands = fc.constantFrom(16, 16, 16, 16, 18, 19, 21, 22, 31, 82, 94),
    small = fc.constantFrom(0, 0.25, 1, 8, -8);
  const item = fc.oneof(
    { weight: 6, arbitrary: fc.tuple(commands, x, y, z, fc.tuple(small, small, small, small)).map((it) => at(...it)) },
    fc.tuple(commands, fc.constantFrom(0, 6, 20)).map((it) => here(...it)),
    fc.tuple(x, y, z).map((it) => at(16, ...it.slice(0, 2), 100 + it[2], [0, 0, 0, 0], 0)),
    fc.integer({ min: 1, max: 6 }).map((target) => act(177, target, 1)),
    fc.constantFrom(RTL, act(189), act(114, 5), act(183)),
  );
  const fence = fc.array(fc.tuple(x, y).map((centre) => at(5004, ...centre, 0, [6, 0, 0, 0])), { maxLength: 2 });
  let rerouted = 0;
  await fc.assert(
    fc.property(
      fc.array(item, { minLength: 5, maxLength: 8 }),
      fence,
      fc.constantFrom("px4", "ardupilot"),
      (items, zones, autopilot) => {
        const options = { autopilot, budgetMs: 50 }, first = repair(wpl([TAKE_OFF, ...items, ...zones]), options);
        assert.equal(repair(first.text, options).text, first.text);
        rerouted += statuses(first).includes("rerouted");
      },
    ),
    { seed: 8, numRuns: 20 * Number(Deno.env.get("CELLPATH_TEST_SCALE") ?? 1) },
  );
  assert.ok(rerouted >= 4);
});
