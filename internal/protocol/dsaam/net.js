// The figure of a net of nodes: a space-time diagram with an arrow for each message, and beside it
// what each buffer holds. The nodes are the story's actors.

/**
 * An Input is one sink's buffer for a flow.
 * @typedef {object} Input
 * @property {string} flow
 * @property {number} from The node that sends.
 * @property {number} to The node that consumes.
 * @property {number} capacity
 * @property {string[]} queued The timestamps of the messages in it at position 0.
 */

/**
 * A step sends a message to some inputs, or takes one from an input, or does neither. Inputs are
 * given by their index, and the step's stamp is the message's timestamp.
 * @typedef {Step & {sends?: number[], takes?: number}} NetStep
 */

/** @typedef {Story<NetStep> & {net: {inputs: Input[]}}} NetStory */

/**
 * A Message is in its input's buffer from position sent until just before position taken.
 * @typedef {object} Message
 * @property {number} input
 * @property {string | undefined} stamp
 * @property {number} sent
 * @property {number} taken It is Infinity if no step takes the message.
 */

const NET = {
  mostArrows: 1500,
  // Of the sinks that a step sends to, this many are offered a lane.
  mostSinkLanes: 2,
  arrowhead: "M-4 0l-8 -3.5v7z",
  pendingDashes: "4 4",
  sendSide: 8,
  takeRadius: 4,
  otherRadius: 2,
  captionFlowLength: 10,
  // A buffer of up to this capacity is drawn slot by slot.
  mostDrawnSlots: 8,
  mostListedStamps: 3,
};

/** @implements {Figure} */
class NetFigure {
  span = LANES.span;
  stateHeading = "Buffers";

  /** @param {NetStory} story */
  constructor(story) {
    this.story = story;
    this.inputs = story.net.inputs;
    this.flows = [...new Set(this.inputs.map((input) => input.flow))];
    this.messages = messagesOf(story);
  }

  /** @param {View} view */
  picture(view) {
    const lanes = new Lanes(this.story, view, (step) => this.nodesOf(step));
    const arrows = this.visibleMessages(lanes).map((message) => this.drawArrow(lanes, message));
    const marks = lanes.markSteps((step, position) => this.drawStep(lanes, step, position));
    return lanes.draw([arrows, marks], "■ sent   ○ consumed   dashed: still in its buffer");
  }

  /**
   * nodesOf returns a step's node, and those at the other end of its message.
   * @param {NetStep} step
   */
  nodesOf(step) {
    const nodes = [step.actor];
    for (const input of step.sends?.slice(0, NET.mostSinkLanes) ?? []) {
      nodes.push(this.inputs[input].to);
    }
    if (step.takes !== undefined) {
      nodes.push(this.inputs[step.takes].from);
    }
    return nodes;
  }

  /** @param {string} flow */
  colourOf(flow) {
    return hue(this.flows.indexOf(flow));
  }

  /**
   * visibleMessages returns the latest messages that are under way in view, between nodes with lanes.
   * @param {Lanes<NetStep>} lanes
   */
  visibleMessages(lanes) {
    const { view } = lanes;
    const visible = this.messages.filter((message) => {
      const input = this.inputs[message.input];
      const isInView = message.sent <= view.to && message.taken > view.from;
      return isInView && lanes.has(input.from) && lanes.has(input.to);
    });
    return visible.slice(-NET.mostArrows);
  }

  /**
   * drawArrow draws a message. One that is not taken in view is dashed, and ends at the view's edge.
   * @param {Lanes<NetStep>} lanes
   * @param {Message} message
   */
  drawArrow(lanes, message) {
    const { view } = lanes;
    const input = this.inputs[message.input];
    const start = lanes.pointOf(input.from, Math.max(message.sent, view.from));
    const end = lanes.pointOf(input.to, Math.min(message.taken, view.to));
    const angle = Math.atan2(end.y - start.y, end.x - start.x);

    const isPending = message.taken > view.to;
    const colour = this.colourOf(input.flow);
    const line = svg("path", {
      class: "message",
      stroke: colour,
      "stroke-dasharray": isPending ? NET.pendingDashes : "none",
      d: `M${start.x} ${start.y}L${end.x} ${end.y}`,
    });
    const tooltip = svg("title", {}, `${input.flow} at ${message.stamp}`);
    return svg("g", {}, tooltip, line, !isPending && arrowhead(NET.arrowhead, colour, end, angle));
  }

  /**
   * @param {Lanes<NetStep>} lanes
   * @param {NetStep} step
   * @param {number} position
   * @returns {Content}
   */
  drawStep(lanes, step, position) {
    const { x, y } = lanes.pointOf(step.actor, position);
    if (step.takes !== undefined) {
      return svg("circle", { class: "box", cx: x, cy: y, r: NET.takeRadius }, svg("title", {}, step.text));
    }
    if (!step.sends) {
      return lanes.dot(step, position, NET.otherRadius);
    }

    const { flow } = this.inputs[step.sends[0]];
    const side = NET.sendSide;
    const square = { fill: this.colourOf(flow), x: x - side / 2, y: y - side / 2, width: side, height: side };
    const caption = `${clip(flow, NET.captionFlowLength)} ${step.stamp}`;
    return [
      svg("rect", square, svg("title", {}, step.text)),
      !this.continuesBurst(step, position) && lanes.caption(step.actor, position, caption),
    ];
  }

  /**
   * continuesBurst reports whether the step before was the same node's, with the same timestamp. A
   * message may take a step for each of its sinks, and should get a single caption.
   * @param {NetStep} step
   * @param {number} position
   */
  continuesBurst(step, position) {
    const previous = stepBefore(this.story, position - 1);
    if (previous?.stamp === undefined) {
      return false;
    }
    return previous.stamp === step.stamp && previous.actor === step.actor;
  }

  /** @param {View} view */
  stateRows({ cursor }) {
    const buffers = this.buffersAt(cursor);
    const step = stepBefore(this.story, cursor);
    const touched = step?.takes ?? step?.sends?.[0];
    return [
      rowsAround(buffers.length, touched ?? 0).map((i) => this.bufferRow(this.inputs[i], buffers[i], i === touched)),
      variableRows(this.story, cursor, { markChanges: false }),
    ];
  }

  /**
   * buffersAt returns the messages that each input holds at a position, oldest first.
   * @param {number} position
   */
  buffersAt(position) {
    /** @type {Message[][]} */
    const buffers = this.inputs.map(() => []);
    for (const message of this.messages) {
      if (message.sent <= position && position < message.taken) {
        buffers[message.input].push(message);
      }
    }
    return buffers;
  }

  /**
   * @param {Input} input
   * @param {Message[]} held
   * @param {boolean} isCurrent
   */
  bufferRow(input, held, isCurrent) {
    const stamps = held.map((message) => message.stamp);
    return html(
      "div",
      { class: rowClass(isCurrent), title: stamps.join(", ") },
      html("span", {}, `${input.flow} at ${this.story.actors[input.to]}`),
      faintText(stamps.slice(0, NET.mostListedStamps).join(", ")),
      html("span", {}, bufferGauge(held.length, input.capacity)),
    );
  }
}

registerFigure("net", NetFigure);

/**
 * messagesOf returns a story's messages in the order in which they were sent. Buffers are first in,
 * first out, so a step takes the oldest message of its input.
 * @param {NetStory} story
 * @returns {Message[]}
 */
function messagesOf(story) {
  /** @type {Message[][]} */
  const buffers = story.net.inputs.map(({ queued }, input) =>
    queued.map((stamp) => ({ input, stamp, sent: 0, taken: Infinity })),
  );
  const messages = buffers.flat();

  for (const [i, step] of story.steps.entries()) {
    const position = i + 1;
    for (const input of step.sends ?? []) {
      const message = { input, stamp: step.stamp, sent: position, taken: Infinity };
      messages.push(message);
      buffers[input].push(message);
    }
    if (step.takes === undefined) {
      continue;
    }

    // A faulty implementation may take a message that was never sent.
    const oldest = buffers[step.takes].shift();
    if (oldest) {
      oldest.taken = position;
    }
  }
  return messages;
}

/**
 * bufferGauge shows how full a buffer is. A faulty implementation may fill it beyond its capacity.
 * @param {number} count
 * @param {number} capacity
 */
function bufferGauge(count, capacity) {
  const prefix = count >= capacity ? "full " : "";
  if (capacity > NET.mostDrawnSlots) {
    return `${prefix}${count}/${capacity}`;
  }
  const free = Math.max(capacity - count, 0);
  return prefix + "■".repeat(count) + "□".repeat(free);
}
