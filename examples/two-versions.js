// Two versions of a document are sent as packets. The packets are mixed, with nothing to say which
// version each belongs to, and two fifths of the positions are lost. Both versions come back.
import { deepStrictEqual } from 'node:assert';
import { designPackets, encodePackets, PacketDecoder } from 'listrec/packets';

const clauses = Array.from({ length: 4000 }, (_, i) => `Clause ${i + 1}. The tenant pays ${100 + i} crowns.\n`);
const draft = clauses.join('');
const signed = draft.replace('Clause 1234. The tenant', 'Clause 1234. The landlord');
const versions = [draft, signed].map((text) => new TextEncoder().encode(text));

const description = designPackets({ bytes: versions[1].length, loss: 0.4, versions: 2 });
const pool = versions.flatMap((bytes) => encodePackets(description, bytes));

const decoder = new PacketDecoder(description);
for (const packet of pool.reverse()) if (packet.number % 5 < 3) decoder.add(packet);
const recovered = decoder.files().map((bytes) => new TextDecoder().decode(bytes));

console.log(`${decoder.received} of ${decoder.length} positions arrived, ${decoder.packetBytes} bytes to a packet.`);
for (const text of recovered) console.log(text.split('\n')[1233]);
deepStrictEqual(recovered.toSorted(), [draft, signed].sort());
