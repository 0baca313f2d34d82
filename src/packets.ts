export { ListrecError } from './base/errors.js';
export type { PacketDescription } from './packets/description.js';
export { designPackets, type PacketGoal } from './packets/design.js';
export { encodeFile, fileCapacity, filesOf } from './packets/framing.js';
export { encodePackets, type Packet, PacketDecoder } from './packets/packets.js';
