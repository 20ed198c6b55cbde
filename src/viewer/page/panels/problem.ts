import { toFailure } from "../../../support/errors.ts";
import { byId, showText } from "../dom.ts";

/** A button that fixes the problem shown. */
export interface RemedyButton {
  readonly label: string;
  apply(): void;
}

export function showProblem(error: unknown, remedy?: RemedyButton): void {
  byId("problem").hidden = false;
  byId("problem-text").textContent = toFailure(error).message.replace(/^the /, "The ");
  showText("remedy", remedy?.label ?? "");
  byId("remedy").onclick = remedy?.apply ?? null;
  byId("dismiss").onclick = hideProblem;
  byId("problem").scrollIntoView({ block: "nearest" });
}

function hideProblem(): void {
  byId("problem").hidden = true;
}

/** Does what the user asked for, and shows why if it fails. */
export async function runAction(action: () => unknown): Promise<void> {
  hideProblem();
  try {
    await action();
  } catch (error) {
    showProblem(error);
  }
}

export function onSubmit(formId: string, action: () => unknown): void {
  byId(formId).onsubmit = (event) => {
    event.preventDefault();
    runAction(action);
  };
}
