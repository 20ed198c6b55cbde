// Installs and compiles the peers on first use, into a folder that git ignores.
import { existsSync } from "node:fs";
import { sha256Of } from "../../../src/support/sha256.ts";
import { ROOT } from "../../program.ts";
import { runSubprocess } from "../../subprocess.ts";

export const SOURCES = `${ROOT}tasks/bench/peers`;
const CACHE = `${ROOT}.tools/peers`;
const INSTALL_MS = 900_000;

const NATIVE = {
  theta: { packages: ["g++"], flags: [] },
  octomap: { packages: ["g++", "liboctomap-dev"], flags: ["-loctomap", "-loctomath"] },
  ompl: {
    packages: ["g++", "libompl-dev", "libeigen3-dev"],
    flags: ["-I/usr/include/eigen3", "-lompl"],
  },
};

const PYTHON = { ecos: ["ecos==2.0.14", "numpy", "scipy"], fastpathplanning: ["fastpathplanning==0.1.2"] };

/** The path of a native peer's program. Its name holds a hash of the source, so an edit compiles it again. */
export async function nativePeer(name: keyof typeof NATIVE): Promise<string> {
  const { packages, flags } = NATIVE[name], source = `${SOURCES}/${name}.cpp`;
  const texts = [source, `${SOURCES}/voxels.hpp`].map((path) => Deno.readTextFileSync(path));
  const program = `${CACHE}/${name}-${sha256Of([...texts, ...flags].join()).toHex().slice(0, 12)}`;
  await installDebianPackages(packages);
  if (existsSync(program)) return program;
  console.error(`Compiling ${name}.cpp.`);
  await Deno.mkdir(CACHE, { recursive: true });
  await runStep("g++", "-std=c++17", "-O3", "-DNDEBUG", source, "-o", `${program}.tmp`, ...omplHeaders(), ...flags);
  await Deno.rename(`${program}.tmp`, program);
  return program;
}

/** The path of a Python that has a peer's packages. */
export async function pythonWith(name: keyof typeof PYTHON): Promise<string> {
  const environment = `${CACHE}/venv`,
    python = `${environment}/bin/python`,
    stamp = `${environment}/${PYTHON[name][0]}`;
  if (existsSync(stamp)) return python;
  console.error(`Installing ${name} from PyPI.`);
  await runStep("python3", "-m", "venv", environment);
  await runStep(python, "-m", "pip", "install", "--quiet", ...PYTHON[name]);
  await Deno.writeTextFile(stamp, "");
  return python;
}

/** Debian keeps them in a folder named for the version. */
function omplHeaders(): string[] {
  return [...Deno.readDirSync("/usr/include")].filter(({ name }) => name.startsWith("ompl-"))
    .map(({ name }) => `-I/usr/include/${name}`);
}

async function installDebianPackages(packages: readonly string[]): Promise<void> {
  const statuses = await runStep("dpkg-query", "-Wf", "${Status}\n", ...packages).catch(() => "");
  if (statuses.match(/ok installed/g)?.length === packages.length) return;
  if (Deno.uid() !== 0) throw new Error(`Run "sudo apt-get install ${packages.join(" ")}" first.`);
  console.error(`Installing ${packages.join(", ")} from Debian.`);
  await runStep("apt-get", "update", "-qq");
  await runStep("apt-get", "install", "-qq", "--no-install-recommends", ...packages);
}

async function runStep(...command: string[]): Promise<string> {
  const env = { DEBIAN_FRONTEND: "noninteractive" };
  const { text, ranOut } = await runSubprocess(command, { env, timeoutMs: INSTALL_MS });
  if (ranOut) throw new Error(`${command[0]} took more than ${INSTALL_MS / 60_000} minutes. Try again.`);
  return text;
}
