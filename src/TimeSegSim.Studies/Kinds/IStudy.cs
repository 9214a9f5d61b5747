using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds;

/// <summary>One checked point of a job. It never changes, and every rank builds the same one.</summary>
internal interface IStudy
{
    /// <summary>What would run, in a sentence.</summary>
    string Plan { get; }

    /// <summary>About how many elementary steps it takes: events, completions, tasks or states.</summary>
    double Size { get; }

    /// <summary>Whether nothing in it can run in parallel.</summary>
    bool UsesOneCore => false;

    /// <summary>Why it uses one core, and what would use them all; null if nothing in the job can change that.</summary>
    string? AllCoresCure => null;

    /// <summary>The point's result, from which every output is drawn. It depends on the job alone.</summary>
    PointResult Run(Session session, Context context);

    /// <summary>Does a work item that <see cref="Run"/> handed out, and answers with a packet.</summary>
    byte[] Work(RecordReader request, Session session, Context context) =>
        throw new InvalidOperationException("This kind of job hands out no work.");

    /// <summary>Further files for the results folder.</summary>
    IEnumerable<(string Name, Action<TextWriter> Write)> Files => [];

    /// <summary>What <c>check</c> can show without running anything.</summary>
    void Preview(Page page) { }
}
