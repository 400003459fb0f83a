"""Every limit a program can meet, with its reason. docs/reference/limits.md lists them for users."""

# Deeper than any hand-written recursion, and shallow enough to fail within a beat.
MAX_CALL_DEPTH = 2_000

# Slots in a flow or turns of a loop: more than an hour of sixteenth notes, built within a second.
MAX_SLOTS = 1_000_000

# Flows within flows. A recursion may wrap one at each call; printing one deeper would exhaust Python's stack.
MAX_FLOW_DEPTH = 2_000

# Far deeper than anyone can read, and within what Python's own compiler nests.
MAX_NESTING = 40

# Operators or chained selections in one expression; the passes over the tree recurse that deep.
MAX_EXPRESSION_DEPTH = 500

# A shorter interval would leave no time to compute between ticks.
MIN_INTERVAL_MS = 0.1

# Processes that keep starting one another would never let logical time move on.
MAX_RESTARTS_PER_INSTANT = 100

# In one process: ten times the voices that a fast computer ticks in time, and made in about a second.
MAX_INSTANCES = 100_000

# Timed bodies, delayed values and ends of notes in one process. A whole symphony laid out ahead has fewer.
MAX_PENDING_TIMERS = 100_000

# Outputs, clocks and other handles in one process: two for each of ten thousand voices.
MAX_HANDLES = 20_000

# Files, ports and orchestras in the session. Some systems allow a program 256, and saving and recording need theirs.
MAX_FILES_AND_PORTS = 200

# OSC messages and printed lines from one process: 5,000 voices at 100 Hz, which is about all that a core can send.
MAX_MESSAGES_PER_SECOND = 500_000

# Notes and other events for devices from one process: fifty MIDI cables, and about all that a core can make.
MAX_EVENTS_PER_SECOND = 50_000

# Flows, strings and state in the session. Several flows of MAX_SLOTS fit, and a small laptop does not swap.
MAX_MEMORY_BYTES = 256_000_000

# Room for MAX_CALL_DEPTH calls of several Python frames each, and for the parser at full depth.
PYTHON_RECURSION_LIMIT = 25_000

# Far more text than a datagram or a screen holds; a string that doubles itself stops here.
MAX_STRING_LENGTH = 10_000_000

# Updates that one delay remembers or has on their way: minutes of a control signal.
MAX_DELAY_LENGTH = 100_000

# Outside this range a beat is either shorter than a millisecond or longer than any concert.
MIN_BPM, MAX_BPM = 0.001, 60_000.0

# More beats than this would, at the slowest tempo, be more milliseconds than a number holds.
MAX_BEATS = 1e300

# Some hundred thousand lines. Anything larger is a recording or a sample, given by mistake.
MAX_SOURCE_BYTES = 4_000_000

# Bundles within bundles, or arrays within arrays, in one OSC packet. Real senders use one or two.
MAX_BUNDLE_DEPTH = 16

# Inputs that wait their turn, or their time tag. More is a flood, and is dropped.
MAX_WAITING_INPUTS = 10_000

# A time tag further ahead than this many seconds comes from a wrong clock.
MAX_SECONDS_AHEAD = 600

# Instants of output that a device or a module has yet to take. More means that it is stuck.
MAX_WAITING_OUTPUT = 10_000

# Notes in one chord: every key of MIDI at once. A longer flow is a melody that lost its index.
MAX_CHORD = 128

# With no --for, `render -o` takes a piece to be endless after this long, or this many events and notes.
MAX_OPEN_MINUTES = 60
MAX_OPEN_EVENTS = 1_000_000

# Csound keeps these in buffers of a fixed size, and does not check them all.
MAX_CSOUND_FIELDS = 1_000
MAX_CSOUND_FIELD_BYTES = 1_000

# Pd reads a message into 4,096 bytes, and splits a symbol at 1,000. Escapes may double a symbol.
MAX_PD_MESSAGE_BYTES = 4_000
MAX_PD_SYMBOL_BYTES = 490

# Receivers of one patch whose last value is kept. More come from names that a program makes up without end.
MAX_PD_RECEIVERS = 1_000

# Bytes that wait for Pd to read them, and the time that it may take to answer: enough to load a long sound file.
MAX_PD_BACKLOG = 1_000_000
MAX_PD_STALL_SECONDS = 10

# Printed by one patch. More cannot be read, and would hold up the session's own messages.
MAX_PD_LINES_PER_SECOND = 1_000

# Characters in one message. A sender that never ends its line, or has the wrong baud rate, fills no memory.
MAX_SERIAL_LINE = 4_096

# Bytes that wait to be written: over a minute at 9600 baud. More means that the other end is stuck.
MAX_SERIAL_BACKLOG = 65_536

# Ten minutes in stereo at 48 kHz. The cache has room for one such file.
MAX_SAMPLE_FRAMES = 28_800_000
MAX_SAMPLE_CACHE_BYTES = 256_000_000
MAX_CACHED_SAMPLES = 1_000

# Notes, drones and drums. So many plain ones take a fifth of a core.
MAX_VOICES = 1_024
# A sample at a changed rate costs as much as ten voices.
MAX_SAMPLES_AT_ONCE = 128

# For each sample of one sound function: about 250 sine partials, which compile in half a second.
MAX_SOUND_OPERATIONS = 8_000
# Expressions that are written out, or operations that are made, before that can be counted.
MAX_SOUND_STEPS = 50_000
MAX_SOUND_DEPTH = 40
# In one sound function: five times as many as the hall has.
MAX_DELAY_LINES = 64
# Of one delay line: four bars at 96 BPM.
MAX_DELAY_SECONDS = 10
# All the delay lines together: some sixty echoes of a second.
MAX_DELAY_BYTES = 64 * 2**20
# On one process or on the whole mix, and in the session.
MAX_EFFECTS, MAX_EFFECTS_IN_ALL = 16, 128

# Values pinned under the prompt. More would leave no room for the prompt, and each is compiled again at every edit.
MAX_WATCHES = 8

# Scenes that `:mark` keeps. Each holds a whole program, and anyone who reaches the control port can make one.
MAX_SCENES = 200

# Characters in the prompt. Completing and checking share the interpreter with the music, so more get neither.
MAX_ASSISTED = 50_000

# Messages a second from one sender to the control port: several faders at once. Each is compiled, shown and recorded.
MAX_CONTROL_RATE = 300

# The same for `osc_in`: a rack of sensors, and still under half of the engine's time.
MAX_INPUT_RATE = 4_000

# Characters and values, together, in the inputs that wait. The count alone would allow gigabytes.
MAX_WAITING_SIZE = 8_000_000

# The names or the tempo in a control message, which anyone may send. Forty long names fit.
MAX_COMMAND_LENGTH = 1_000

# Characters in an OSC address that is a pattern, which is compared with every process.
MAX_ADDRESS_PATTERN = 200

# A shorter token could be guessed during a concert.
MIN_TOKEN_LENGTH = 12

# A flow of 100,000 written notes. The parser keeps some kilobytes for each token until the statement ends.
MAX_STATEMENT_TOKENS = 200_000

# Libraries that import libraries. Real ones go three or four deep.
MAX_IMPORT_DEPTH = 100

# Errors and warnings shown for one edit: a screenful or two. The rest are counted.
MAX_REPORTED = 20

# A file that `open` reads, or a Csound file. It is read whole, and that should take less than a beat.
MAX_DATA_BYTES = 50_000_000

# Signs in a staff, tokens in a .mus file, or notes in a MIDI file: a whole symphony, read within some seconds.
MAX_SCORE_SIZE = 200_000

# Notes copied and signs read while the voices of a .mus file are worked out: a few seconds.
MAX_SCORE_STEPS = 8_000_000

# The N of a staff's 1/N. That is two milliseconds at 120 BPM, and it keeps the exact sum of a measure small.
MAX_NOTE_DIVISION = 1_024

# Onsets in one cycle of a pattern: a thousand a second at the usual tempo, which is a pitch and no longer a rhythm.
MAX_PATTERN_EVENTS = 2_048

# Events made and passed on while one cycle is worked out. That takes some hundredths of a second.
MAX_PATTERN_STEPS = 50_000

# Transforms applied to one another, and all that go into one pattern. A function that calls itself stops here.
MAX_PATTERN_DEPTH = 100
MAX_PATTERN_PARTS = 10_000

# Characters between two backticks: a whole song, read in a fraction of a second.
MAX_PATTERN_TEXT = 20_000

# A shorter cycle would leave no time to work out the next.
MIN_CYCLE_MS = 10.0

# More faders than any desk has.
MAX_SLIDERS = 256

# Tablets and programs that are told of each move of a slider. The one that asked first makes way.
MAX_SUBSCRIBERS = 16

# Editors and page servers that follow one run.
MAX_FEED_LISTENERS = 16

# Messages that wait for one of them to read: some seconds of a dense piece. It is dropped after that.
MAX_FEED_BACKLOG = 2_000

# Open stage pages: a projector, and a tablet for each player of a large band.
MAX_PAGES = 16

# Connections to the page's server that are not yet pages. A browser makes six at a time, for a fraction of a second.
MAX_PAGE_VISITORS = 64
MAX_PAGE_REQUEST_SECONDS = 5
# A browser's request, with the cookies of other servers on the same host.
MAX_PAGE_REQUEST_BYTES = 16_384

# One message from a page. The longest names every process that is soloed.
MAX_PAGE_MESSAGE_BYTES = 4_096

# From one page in a second: ten fingers on faders; and of those messages, the commands of a key that repeats.
MAX_PAGE_MESSAGE_RATE = 1_000
MAX_PAGE_COMMAND_RATE = 50

# Messages that wait for a page to read: some seconds of music. It is dropped after that.
MAX_PAGE_BACKLOG = 500

# Characters of code on the page: some thousand lines, which a tablet still lays out within a second.
MAX_PAGE_CODE = 100_000

# Characters in a file that the language server helps with: some thousand lines, first read in a few seconds.
MAX_EDITED = 200_000

# Characters in one line of a recording, which holds a program and all its libraries.
MAX_RECORDING_LINE = 100_000_000

# Boxes in a compiled patch. Pd takes seconds to open this many, since it counts through them for every cord.
MAX_PATCH_BOXES = 20_000

# Names, calls and connections met while compiling a patch: enough for all those boxes, and done in about a second.
MAX_PATCH_STEPS = 300_000

# Characters in a line of xipd: a table of some thousand values. The parser keeps kilobytes for each token.
MAX_PATCH_LINE = 100_000

# Pd reads a word into a buffer of a thousand bytes, and takes what is left for the next word.
MAX_PD_WORD_BYTES = 999
