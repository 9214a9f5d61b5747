using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Benchmarks;

/// <summary>
/// Writes the engines' random words for a test battery. A vector's lanes are neighbours in one part of the key, and their
/// words alternate, so that any tie between neighbours shows as a flaw in the one stream.
/// </summary>
internal sealed unsafe class Streams(string neighbours) : IPerWidth<Action<Stream>>
{
    private const int Words = RecursionModel.MostBlockJobs;

    public Action<Stream> Create<L, V>()
        where L : struct, ILanes<V>
        where V : unmanaged => Write<L, V>;

    private FourWords Origin(long turn, int lane, int lanes) =>
        neighbours switch
        {
            "blocks" or "lanes" => Philox.Draw(1, new BlockKey(0, turn * lanes + lane), Philox.Stream(Purpose.Service)),
            "marks" => Philox.Draw(1, new BlockKey(0, turn * lanes + lane), Philox.Stream(Purpose.Marks)),
            "seeds" => Philox.Draw((ulong)lane + 1, new BlockKey(0, turn), Philox.Stream(Purpose.Service)),
            "stations" => Philox.Draw(1, new BlockKey(0, turn), Philox.Stream(Purpose.Service, lane)),
            _ => throw new ArgumentException($"There is no stream '{neighbours}'. Use blocks, lanes, marks, seeds or stations."),
        };

    private void Write<L, V>(Stream output)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        using var arena = new Arena();
        int lanes = sizeof(V) / sizeof(uint);
        V* state = arena.Take<V>(4),
            words = arena.Take<V>(Words);
        uint* inOrder = arena.Take<uint>(Words * lanes);
        bool areMarks = neighbours == "marks",
            followOn = neighbours == "blocks";
        for (long turn = 0; ; turn++)
        {
            for (int lane = 0; lane < lanes; lane++)
                Philox.Place(state, lane, Origin(turn, lane, lanes));
            var generator = FreshWords<L, V>.Open(state);
            for (int i = 0; i < Words; i++)
                words[i] = areMarks ? generator.NextBytes() : generator.Next();

            // One path meets its blocks one after another.
            for (int i = 0; followOn && i < Words * lanes; i++)
                inOrder[i] = ((uint*)words)[i % Words * lanes + i / Words];
            output.Write(new ReadOnlySpan<byte>(followOn ? inOrder : words, Words * sizeof(V)));
        }
    }
}
