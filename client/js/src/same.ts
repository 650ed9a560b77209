/** Whether two things that the server sent say the same, whenever and however they came. */
export function saySame(one: object | undefined, other: object | undefined): boolean {
  const gist = (sent?: object) => JSON.stringify({ ...sent, time: undefined, ref: undefined });
  return gist(one) === gist(other);
}
