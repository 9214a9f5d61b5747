using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>Gives jobs their products: drawn by their shares, or in turn, so many of each in a row.</summary>
/// <param name="words">Null if they take turns.</param>
internal sealed class ProductMix(IReadOnlyList<Product> products, TimeStream? words)
{
    private readonly Chance[] running = Chance.Running([.. products.Select(product => product.Share)]);

    private int current,
        made;

    public void Reset() => (current, made) = (0, 0);

    [MethodImpl(Jit.Hot)]
    public int Next()
    {
        if (words is not null)
            return Chance.Pick(running, words.Next());
        if (made == products[current].Run)
            (current, made) = ((current + 1) % running.Length, 0);
        made++;
        return current;
    }

    public void Write(RecordWriter writer)
    {
        writer.Put("product", current);
        writer.Put("made", made);
    }

    public void Restore(RecordReader reader) => (current, made) = (reader.Int("product"), reader.Int("made"));
}
