// As much of `ws` as is used. Its own types would bring all of Node's into a browser's program.
declare module "ws" {
  export default WebSocket;
}
