using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Segmentation;

/// <summary>
/// Integer sums in bins of 2^<see cref="Shift"/> blocks, counted from block <see cref="Origin"/>. They are exact, so the
/// order of adding cannot matter and a wrong stretch of path can be subtracted again.
/// </summary>
internal sealed class Ledger(int columns, long origin = 0, int shift = 0)
{
    /// <summary>A shift that puts every block in one bin.</summary>
    public const int OneBin = 62;

    private Dictionary<long, Int128[]> bins = [];

    public int Columns => columns;

    public long Origin => origin;

    public int Shift { get; private set; } = shift;

    /// <summary>The bins in order.</summary>
    public IEnumerable<Int128[]> Bins => bins.OrderBy(bin => bin.Key).Select(bin => bin.Value);

    public Int128[] BinOf(long block) => CollectionsMarshal.GetValueRefOrAddDefault(bins, (block - origin) >> Shift, out _) ??= new Int128[columns];

    [MethodImpl(Jit.Hot)]
    public void Add(long block, ReadOnlySpan<long> sums, int sign = 1)
    {
        var bin = BinOf(block);
        for (int i = 0; i < sums.Length; i++) bin[i] += sums[i] * sign;
    }

    public void Add(long block, Int128[] sums, int sign = 1)
    {
        var bin = BinOf(block);
        for (int i = 0; i < sums.Length; i++) bin[i] += sign < 0 ? -sums[i] : sums[i];
    }

    public void Add(Ledger other)
    {
        Coarsen(other.Shift);
        foreach (var (bin, sums) in other.bins) Add(origin + (bin << other.Shift), sums);
    }

    public Int128 Total(int column) => bins.Values.Aggregate(Int128.Zero, (total, bin) => total + bin[column]);

    /// <summary>The shift that keeps a run up to block <paramref name="end"/> within a bounded number of bins.</summary>
    public int ShiftFor(long end)
    {
        int wanted = Shift, mostBins = columns <= 1024 ? 512 : 128;
        while ((end - origin - 1) >> wanted >= mostBins) wanted++;
        return wanted;
    }

    /// <summary>Merges neighbours until bins have the given shift.</summary>
    public void Coarsen(int wanted)
    {
        if (wanted <= Shift) return;
        var (finer, finerShift) = (bins, Shift);
        (bins, Shift) = ([], wanted);
        foreach (var (bin, sums) in finer) Add(origin + (bin << finerShift), sums);
    }

    public Ledger EmptyCopy() => new(columns, origin, Shift);

    public void Write(BinaryWriter writer)
    {
        writer.Write(columns);
        writer.Write(origin);
        writer.Write(Shift);
        writer.Write(bins.Count);
        foreach (var (bin, sums) in bins)
        {
            writer.Write(bin);
            writer.WriteArray<Int128>(sums);
        }
    }

    public static Ledger Read(BinaryReader reader)
    {
        var ledger = new Ledger(reader.ReadInt32(), reader.ReadInt64(), reader.ReadInt32());
        for (int count = reader.ReadInt32(); count > 0; count--) ledger.bins[reader.ReadInt64()] = reader.ReadArray<Int128>();
        return ledger;
    }
}
