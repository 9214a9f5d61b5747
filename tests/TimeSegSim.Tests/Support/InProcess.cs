using System.Text;
using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Kinds;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Support;

/// <summary>Runs jobs without starting the program.</summary>
internal static class InProcess
{
    public const string Exponential = "{ dist = \"exponential\", mean = 1 }",
        Lognormal = "{ dist = \"lognormal\", mean = 1, cv = 0.5 }";

    public static string Line(int stations, int buffer, string rest, string service = Exponential) =>
        $"[line]\nstations = {stations}\nbuffer = {buffer}\nservice = {service}\n{rest}\n";

    /// <param name="folder">Where its data files are.</param>
    public static CheckedJob Check(string toml, string folder = "", params string[] overrides) =>
        new Job(new JobFiles("job.toml", Encoding.UTF8.GetBytes(toml), overrides, name => Path.Combine(folder, name))).Check();

    public static T Read<T>(string toml, Func<Reading, T> reader, params string[] overrides)
    {
        var files = new JobFiles("job.toml", [], [], null);
        var root = DottedKey.Apply(TomlFile.Parse(toml, files.Path), overrides.Select(DottedKey.ParseFlag), files);
        return new Reading(root, files, Catalogue.Names, null).Read(reader);
    }

    public static string Refusal(string toml, string folder = "") =>
        Assert.Throws<BadInputException>(() => Check(toml, folder))?.Message ?? "";

    public static JsonNode Point(string toml, params string[] overrides) => Points(Check(toml, "", overrides))[0];

    public static List<JsonNode> Points(CheckedJob job) =>
        Run(job).Results.ConvertAll(result => ResultJson.Parse(Encoding.UTF8.GetBytes(result)));

    /// <param name="threads">For each sitting in turn; 0 runs on the caller's thread alone.</param>
    /// <param name="pauseEvery">Pauses at every so-manyth pulse, and starts a new sitting from the snapshot.</param>
    public static (List<string> Results, Context Context, int Pauses) Run(
        CheckedJob job,
        Tuning tuning = default,
        int[]? threads = null,
        int pauseEvery = 0
    )
    {
        List<string> results = [];
        byte[] snapshot = [];
        for (int pauses = 0; ; pauses++)
        {
            using var host = new Host(pauseEvery);
            var points = new Points(job.Job, tuning);
            int count = threads?[pauses % threads.Length] ?? 0;
            using var workers =
                count == 0 ? null : new ThreadWorkers(points.Work, count, host.Stop, sliceSeconds: pauseEvery > 0 ? 0 : 0.4);
            try
            {
                return (
                    results,
                    points.Run(new Session(points.Work, workers, host, snapshot), result => results.Add(Encoding.UTF8.GetString(result))),
                    pauses
                );
            }
            catch (PausedException paused)
            {
                snapshot = paused.Snapshot;
            }
        }
    }

    public static JsonNode Run(IStudy study)
    {
        using var host = new Host(0);
        var session = new Session((request, item) => study.Work(Requests.Open(request), item, new Context(default)), null, host, []);
        return ResultJson.Parse(Stored.Bytes(study.Run(session, new Context(default))));
    }

    /// <summary>The whole run, with its files. What it tells the user goes into <paramref name="said"/>.</summary>
    public static RunOutcome RunInto(string folder, CheckedJob job, bool stopAtOnce = false, bool fresh = false, List<string>? said = null)
    {
        using var stop = new StopSignal { Deadline = stopAtOnce ? 0 : double.PositiveInfinity };
        return new JobRun(job, new RunOptions(folder, fresh, Threads: 2), new Team(null, ""), stop, new Listener(said ?? [])).Run();
    }

    private sealed class Listener(List<string> said) : IWatcher
    {
        public void Say(string text) => said.Add(text);

        public void Warn(string text) => said.Add(text);

        public void Progress(double share) => Assert.That(share, Is.InRange(0, 1));
    }

    private sealed class Host(int pauseEvery) : IHost, IDisposable
    {
        private int pulses;

        public StopSignal Stop { get; } = new();

        public double PulseSeconds => double.PositiveInfinity;

        public void Pulse(Session root, Pausing pausing)
        {
            if (pauseEvery == 0 || ++pulses < pauseEvery)
                return;
            Stop.Set();
            if (pausing != Pausing.Never)
                throw new PausedException(root.Snapshot(), 1);
        }

        public void Progress(double share) { }

        public void Heard(Reply reply) { }

        public void Dispose() => Stop.Dispose();
    }
}
