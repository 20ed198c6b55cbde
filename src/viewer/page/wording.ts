/** The page has no control for a request's other fields, which are in camel case, so advice to set one is no help. */
const OTHER_FIELDS = /, or [a-z ]+ with [a-z]+[A-Z]\w*/g;

/** A message of the service's, with the page's names for the request's fields. */
export function inPageWords(message: string): string {
  return message.replace(OTHER_FIELDS, "")
    .replace(/^method /, "")
    .replace("live obstacles", "keep-outs")
    .replace(/^budgetMs/, "The budget")
    .replace(/^set\[0\]\.cylinder\.radius/, "The radius")
    .replace(/^takeoff/, "A take-off")
    .replace("leave out takeoff", "leave out the take-off");
}
