namespace TimeSegSim.Tests.Support;

/// <summary>Seeded plants with every feature mixed.</summary>
internal static class RandomPlants
{
    private const string Crews = "crews = [{ name = \"a\", size = 1 }, { name = \"b\", size = 2 }]\n";

    public static string Plant(this Random random)
    {
        string Law() => random.Pick("1", "2", InProcess.Exponential, InProcess.Lognormal);
        string Mode() =>
            $"{{ {random.Pick("mtbf = 15", "uptime = 7", "uptime = { dist = \"weibull\", mean = 20, cv = 0.3 }")}, repair = {Law()}"
            + random.Pick("", ", clock = \"calendar\"")
            + random.Pick(" }", ", crew = \"a\" }", ", crew = \"b\" }");
        string Work() =>
            $"service = {Law()}"
            + random.Maybe(", scrap = 0.1")
            + random.Maybe(", rework = 0.2")
            + random.Maybe($", batch = {random.Pick(2, 3)}")
            + random.Maybe($", setup = {Law()}")
            + random.Maybe(", stops = [{ start = 3, length = 2, every = 11 }, { start = 0, length = 4, every = 20 }]")
            + random.Pick("", $", failure = {Mode()}", $", failure = [{Mode()}, {Mode()}]");
        string products = random.Pick(
            "",
            "products = [{ share = 0.3 }, { share = 0.7, service = { s0 = 0.5 } }]\n",
            "products = [{ run = 3 }, { run = 1, service = { s0 = 3 } }, { run = 2 }]\n"
        );
        return random.Layout(5, Work, [1, 1, 2, 3], ["0", "2", "5", "9"], [0, 0, 1.5], Crews + products + random.Maybe("arrivals = 20"));
    }

    /// <summary>A row that the recursion takes.</summary>
    /// <param name="laws">To choose from.</param>
    public static string ScrapRow(this Random random, string[] laws, double[] transports, params int[] buffers)
    {
        string Station(int i) =>
            $"{{ service = {random.Pick(laws)}, servers = {random.Pick(1, 1, 1, 2, 3)}, scrap = {random.Pick(i == 0 ? 0.05 : 0, 0.1, 0.5)}"
            + (i == 0 ? "" : $", buffer = {random.Pick(buffers)}, transport = {random.Pick(transports)}")
            + random.Maybe(", rework = 0.25")
            + random.Maybe(random.Pick(", failure = { mtbf = 6, mttr = 2 }",
            ", failure = [{ mtbf = 5, mttr = 0.5 }, { mtbf = 20, mttr = 3 }]"))
            + " }";
        return $"[line]\nstations = [{string.Join(", ", Enumerable.Range(0, random.Next(1, 4)).Select(Station))}]\n";
    }

    public static string Maybe(this Random random, string text) => random.Next(4) == 0 ? text : "";
}
