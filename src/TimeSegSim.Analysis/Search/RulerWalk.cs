using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Analysis.Search;

/// <summary>A uniform ruler from Low to High, and how many tests a candidate must pass.</summary>
internal readonly record struct Ruler(double Low, double High, int Tests);

/// <summary>
/// The stochastic ruler's walk. A neighbour is accepted if each of its observations is below a fresh draw of the ruler,
/// so in the long run the walk is at x in proportion to D(x) P(x)^M.
/// </summary>
internal sealed class RulerWalk
{
    private readonly DesignSpace space;
    private readonly Method method;
    private readonly bool adjacent;
    private readonly Ruler ruler;
    private Xoshiro random;
    private long iterations;

    /// <param name="adjacent">The paper's N1; otherwise N2, in which every other design is a neighbour.</param>
    public RulerWalk(DesignSpace space, Method method, bool adjacent, Ruler ruler, FourWords seed, int[]? start)
    {
        (this.space, this.method, this.adjacent, this.ruler, random) = (
            space,
            method,
            adjacent && method != Method.Random,
            ruler,
            new Xoshiro(seed)
        );
        Current = start ?? space.Random(ref random);
        Visits[Current] = new Tally(default, 1, 1, 1);
    }

    public Visits Visits { get; private set; } = new();

    public int[] Current { get; private set; }

    public long Observations { get; private set; }

    /// <summary>Observations that fell off either end of the ruler.</summary>
    public long OffRuler { get; private set; }

    public int[] Best => Visits.Best(method, design => adjacent ? space.Degree(design) : 1);

    /// <summary>One iteration, with at most so many observations.</summary>
    /// <param name="observe">A design's observation of a given number.</param>
    public void Step(Func<int[], long, double> observe, long allowance)
    {
        int[] candidate = Candidate();
        int tests = method == Method.Random ? 1
            : method == Method.Original ? ruler.Tests - 1 + (int)Math.Log(iterations + 5.5, 5)
            : ruler.Tests,
            passed = 0;
        for (; passed < tests && allowance-- > 0; passed++)
        {
            var seen = Visits[candidate].Observations;
            double value = observe(candidate, seen.Count);
            seen.Add(value);
            (Visits[candidate].Observations, Observations, OffRuler) = (
                seen,
                Observations + 1,
                OffRuler + (value < ruler.Low || value > ruler.High ? 1 : 0)
            );
            if (value > ruler.Low + random.Uniform() * (ruler.High - ruler.Low))
                break;
        }
        if (passed == tests)
        {
            Visits[Current].Standing = 0;
            Visits[Current = candidate].Standing = 1;
            Visits[Current].Entries++;
        }
        Visits[Current].Stays++;
        iterations++;
    }

    public void Write(RecordWriter writer)
    {
        var (a, b, c, d) = random.State;
        foreach (uint word in new[] { a, b, c, d })
            writer.Put("random", (int)word);
        writer.Put("iterations", iterations);
        writer.Put("observations", Observations);
        writer.Put("off_ruler", OffRuler);
        writer.Put("current", Current);
        Visits.Write(writer);
    }

    public void Restore(RecordReader reader)
    {
        uint Word() => (uint)reader.Int("random");
        reader.InFormat1(size: 40, 24, 28, 32, 36, 0, 8, 16);
        random = new Xoshiro(new FourWords(Word(), Word(), Word(), Word()));
        (iterations, Observations, OffRuler) = (reader.Long("iterations"), reader.Long("observations"), reader.Long("off_ruler"));
        (Current, Visits) = (reader.Ints("current"), new Visits());
        Visits.Add(reader);
    }

    private int[] Candidate()
    {
        int degree = space.Degree(Current);
        if (degree == 0)
            return Current;
        if (adjacent)
            return space.Neighbour(Current, random.Below(degree));
        while (true)
        {
            if (space.Random(ref random) is var other && (method == Method.Random || !DesignSpace.Comparer.Equals(other, Current)))
                return other;
        }
    }
}
