using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Tests.Support;

/// <summary>Seeded layouts with branches, splits, parallel servers and loops, listed in any order.</summary>
internal static class RandomLayouts
{
    /// <summary>A <c>[line]</c> that the reader takes.</summary>
    /// <param name="work">A station's service and failure keys.</param>
    /// <param name="transports">To choose from, as are <paramref name="servers"/> and <paramref name="buffers"/>.</param>
    public static string Layout(
        this Random random,
        int mostStations,
        Func<string> work,
        int[] servers,
        string[] buffers,
        double[] transports,
        string arrivals = ""
    )
    {
        while (true)
        {
            string line = $"[line]\n{arrivals}\n" + Draw(random, random.Next(1, mostStations + 1), work, servers, buffers, transports);
            if (new Problems().Try(() => Read(line)) is not null)
                return line;
        }
    }

    public static Plant Read(string line) => InProcess.Read(line, reading => PlantReader.Read(reading));

    private static string Draw(Random random, int count, Func<string> work, int[] servers, string[] buffers, double[] transports)
    {
        List<int>[] feeders = [.. Enumerable.Range(0, count).Select(_ => new List<int>())];
        int[] next = [.. Enumerable.Range(0, count).Select(i => random.Next(3) > 0 || i + 1 == count ? i + 1 : random.Next(i + 1, count))];
        for (int i = 0; i + 1 < count; i++)
        {
            foreach (int taker in new[] { next[i], random.Next(4) == 0 ? random.Next(i + 1, count) : next[i] }.Distinct())
                feeders[taker].Insert(random.Next(feeders[taker].Count + 1), i);
        }

        string Each(int i, Func<object> value) => $"[{string.Join(", ", feeders[i].Select(_ => value()))}]";
        string Station(int i) =>
            $"{{ name = \"s{i}\", after = [{string.Join(", ", feeders[i].Select(from => $"\"s{from}\""))}], servers = "
                + $"{random.Pick(servers)}, {work()}"
            + (
                feeders[i].Count > 0
                    ? $", buffer = {Each(i, () => random.Pick(buffers))}, transport = {Each(i, () => random.Pick(transports))} }}"
                    : " }"
            );
        string Loop()
        {
            int first = random.Next(count),
                last = first;
            while (next[last] < count && random.Next(4) > 0)
                last = next[last];
            return $"[[line.loops]]\nfirst = \"s{first}\"\nlast = \"s{last}\"\ncarriers = {random.Next(1, 9)}\n"
                + $"buffer = {random.Pick("inf", "0", "1", "3")}\ntransport = {random.Pick(transports)}\n";
        }

        int[] listed = [.. Enumerable.Range(0, count)];
        if (random.Next(3) == 0)
            random.Shuffle(listed);
        return $"stations = [\n{string.Join(",\n", listed.Select(Station))}]\n"
            + string.Concat(Enumerable.Range(0, random.Pick(0, 1, 1, 2, 3)).Select(_ => Loop()));
    }
}
