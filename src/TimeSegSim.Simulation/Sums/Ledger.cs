using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Sums;

/// <summary>
/// Integer sums in bins of 2^<see cref="Shift"/> blocks, counted from block <see cref="Origin"/>. They are exact, so the
/// order of adding cannot matter and a wrong stretch of path can be subtracted again.
/// </summary>
internal sealed class Ledger(int columns, long origin = 0, int shift = 0)
{
    /// <summary>A shift that puts every block in one bin.</summary>
    public const int OneBin = 62;

    /// <summary>
    /// Enough bins to find a warm-up and a correlation lag. Wide ones are fewer, to keep a checkpoint to some megabytes; but
    /// half of them, as are left after merging, must still make ten batches of ten.
    /// </summary>
    private const int MostBins = 512,
        MostWideBins = 256,
        WideColumns = 1024;

    /// <summary>Null where nothing has been added.</summary>
    private List<Int128[]?> bins = [];

    public int Columns => columns;

    public long Origin => origin;

    public int Shift { get; private set; } = shift;

    /// <summary>The bins in order.</summary>
    public IEnumerable<Int128[]> Bins => bins.OfType<Int128[]>();

    [MethodImpl(Jit.Hot)]
    public static void Add(ReadOnlySpan<long> sums, Span<Int128> into, int sign)
    {
        for (int i = 0; i < sums.Length; i++)
            into[i] += sums[i] * sign;
    }

    public Int128[] BinOf(long block) => Slot(block) ??= new Int128[columns];

    [MethodImpl(Jit.Hot)]
    public void Add(long block, Int128[] sums, int sign = 1)
    {
        var bin = BinOf(block);
        for (int i = 0; i < sums.Length; i++)
            bin[i] += sign < 0 ? -sums[i] : sums[i];
    }

    /// <summary>Takes over the other's bins, so it must not be used again.</summary>
    public void Absorb(Ledger other)
    {
        Coarsen(other.Shift);
        Absorb(other.bins, other.Shift);
    }

    public Int128 Total(int column)
    {
        Int128 total = 0;
        foreach (var bin in bins)
            total += bin?[column] ?? 0;
        return total;
    }

    /// <summary>The shift that keeps a run up to block <paramref name="end"/> within a bounded number of bins.</summary>
    public int ShiftFor(long end)
    {
        int wanted = Shift,
            mostBins = columns <= WideColumns ? MostBins : MostWideBins;
        while ((end - origin - 1) >> wanted >= mostBins)
            wanted++;
        return wanted;
    }

    /// <summary>Merges neighbours until bins have the given shift.</summary>
    public void Coarsen(int wanted)
    {
        if (wanted <= Shift)
            return;
        var (finer, finerShift) = (bins, Shift);
        (bins, Shift) = ([], wanted);
        Absorb(finer, finerShift);
    }

    public Ledger EmptyCopy() => new(columns, origin, Shift);

    public void Write(RecordWriter writer)
    {
        writer.Begin("ledger");
        writer.Put("columns", columns);
        writer.Put("origin", origin);
        writer.Put("shift", Shift);
        writer.List("bins", [.. bins.Index().Where(bin => bin.Item is not null)], bin =>
        {
            writer.Put("bin", (long)bin.Index);
            writer.Put("sums", bin.Item);
        });
    }

    public static Ledger Read(RecordReader reader)
    {
        reader.Begin("ledger");
        var ledger = new Ledger(reader.Int("columns"), reader.Long("origin"), reader.Int("shift"));
        reader.Each("bins", _ => ledger.Slot(ledger.Origin + (reader.Long("bin") << ledger.Shift)) = reader.Sums("sums"));
        return ledger;
    }

    [MethodImpl(Jit.Inline)]
    private ref Int128[]? Slot(long block)
    {
        int bin = (int)((block - origin) >> Shift);
        while (bins.Count <= bin)
            bins.Add(null);
        return ref CollectionsMarshal.AsSpan(bins)[bin];
    }

    private void Absorb(List<Int128[]?> others, int theirShift)
    {
        for (int bin = 0; bin < others.Count; bin++)
        {
            long block = origin + ((long)bin << theirShift);
            if (others[bin] is { } sums && (Slot(block) ??= sums) != sums)
                Add(block, sums);
        }
    }
}
