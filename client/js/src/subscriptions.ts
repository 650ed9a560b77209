import type { BideError } from "./error.js";
import { notify } from "./listeners.js";
import type { Outbox } from "./outbox.js";
import type { ServerMessage, Topic } from "./protocol.js";

export interface SubscribeFields {
  topics: Topic[];
  queue?: string;
}

export interface SubscribeOptions {
  /** The subscription has ended without your asking. */
  onLost?: (error: BideError) => void;
}

type WithTopic<Message> = Message extends unknown
  ? "topic" extends keyof Message ? Message & { topic: Topic } : never
  : never;

/** Whatever can come through a subscription. */
export type TopicMessage = WithTopic<ServerMessage>;

interface Subscription extends SubscribeFields, SubscribeOptions {
  listener: (message: TopicMessage) => void;
}

/** A connection has one subscription, so this asks for all that anyone wants and deals it out. */
export class Subscriptions {
  readonly #outbox: Outbox;
  readonly #all = new Set<Subscription>();

  constructor(outbox: Outbox) {
    this.#outbox = outbox;
  }

  async add(
    { topics, queue }: SubscribeFields, listener: Subscription["listener"],
    { onLost }: SubscribeOptions,
  ): Promise<() => void> {
    const subscription: Subscription = { topics: [...topics], queue, listener };
    const remove = () => {
      // Asking for less is only a saving, so it does not matter if that fails.
      if (this.#all.delete(subscription)) this.#ask().catch(() => {});
    };
    this.#all.add(subscription);
    try {
      await this.#ask();
    } catch (error) {
      remove();
      throw error;
    }
    subscription.onLost = onLost;
    return remove;
  }

  receive(message: TopicMessage): void {
    for (const { topics, queue, listener } of this.#all) {
      const part = topics.includes(message.topic) ? partFor(queue, message) : undefined;
      if (part) notify(listener, part);
    }
  }

  resume(): void {
    const asked = [...this.#all];
    if (asked.length > 0) this.#ask().catch((error: BideError) => this.#end(asked, error));
  }

  close(error?: BideError): void {
    this.#end([...this.#all], error);
  }

  #end(subscriptions: Subscription[], error?: BideError): void {
    for (const subscription of subscriptions) {
      if (this.#all.delete(subscription) && error) notify(subscription.onLost, error);
    }
  }

  #ask(): Promise<unknown> {
    const all = [...this.#all];
    const topics = [...new Set(all.flatMap((one) => one.topics))];
    const queue = all.every((one) => one.queue === all[0]?.queue) ? all[0]?.queue : undefined;
    return this.#outbox.send({ type: "subscribe", topics, queue }).reply;
  }
}

export function hasTopic(message: ServerMessage): message is TopicMessage {
  return "topic" in message;
}

function partFor(queue: string | undefined, message: TopicMessage): TopicMessage | undefined {
  if (!queue) return message;
  if ("queue" in message) return message.queue === queue ? message : undefined;
  const queues = Object.entries(message.queues).filter(([name]) => name === queue);
  return { ...message, queues: Object.fromEntries(queues) };
}
