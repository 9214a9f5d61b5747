using System.Text;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;

namespace TimeSegSim.Tests.Studies;

/// <summary>Times with units, in jobs and in logs.</summary>
internal sealed class UnitTests
{
    private const string InMinutes = "time_unit = \"min\"\n";

    [TestCase("\"40 s\"", 40 / 60.0)]
    [TestCase("\"40 sec\"", 40 / 60.0)]
    [TestCase("\"2h\"", 120)]
    [TestCase("\"3 hours\"", 180)]
    [TestCase("\"0.1 h\"", 6)]
    [TestCase("\"0:15:00\"", 15)]
    [TestCase("\"1 h 30 min\"", 90)]
    [TestCase("\"1e-1 d\"", 144)]
    [TestCase("{ dist = \"fixed\", rate = \"80/h\" }", 0.75)]
    [TestCase("{ dist = \"fixed\", rate = \"2 parts per min\" }", 0.5)]
    public void ATimeIsInTheJobsUnit(string time, double minutes)
    {
        var point = InProcess.Point($"{InMinutes}[line]\nstations = [{{ name = \"2h\", service = {time} }}]\n[run]\nhorizon = \"100 d\"");
        Assert.That(point["cycle_time"].AsNumber(), Is.EqualTo(minutes).Within(1e-12));
        Assert.That(point["throughput_per_hour"].AsNumber(), Is.EqualTo(60 * point["throughput"].AsNumber()).Within(1e-9));
        Assert.That((point["time_unit"].AsText(), point["bottleneck"].AsText()), Is.EqualTo(("min", "2h")));
    }

    [Test]
    public void EveryTimeOfAPlantMayHaveItsUnit()
    {
        string Job(Func<double, string> time) =>
            $$"""
            time_unit = "s"
            [line]
            arrivals = { dist = "uniform", min = {{time(1)}}, max = {{time(4)}} }
            stops = [{ start = {{time(30)}}, length = {{time(5)}}, every = {{time(60)}} }]
            loops = [{ first = 1, last = 2, carriers = 4, transport = {{time(0.5)}} }]
            products = [{ run = 9, service = { name = {{time(1.5)}} } }, { run = 9 }]
            stations = [
              { name = "name", service = {{time(1)}}, setup = {{time(2)}}, failure = { uptime = {{time(90)}}, mttr = {{time(3)}} }, initial = { down = {{time(1)}} } },
              { buffer = 3, transport = [{{time(0.25)}}], service = { dist = "empirical", values = [{{time(1)}}, {{time(2)}}] } },
            ]
            [run]
            horizon = {{time(3000)}}
            warmup = {{time(100)}}
            """;
        Assert.That(InProcess.Check(Job(minutes => $"\"{minutes} min\"")).Identity,
            Is.EqualTo(InProcess.Check(Job(minutes => $"{60 * minutes}")).Identity));
    }

    [TestCase("[\"30 s\", \"40 s\", \"50 s\", 1]")]
    [TestCase("{ from = \"30 s\", to = 1, step = \"10 s\" }")]
    public void SweepsAndOverridesTakeUnits(string values)
    {
        var job = InProcess.Check($"{InMinutes}[line]\nstations = 1\nservice = 1\n[run]\njobs = 99\n[sweep]\n\"line.service\" = {values}",
            "", "run.horizon=2h");
        Assert.That(InProcess.Points(job).Select(point => 60 * point["cycle_time"].AsNumber()),
            Is.EqualTo(new double[] { 30, 40, 50, 60 }).Within(1e-9));
        Assert.That(job.Resolved["run"]?["horizon"].AsNumber(), Is.EqualTo(120));
    }

    [Test]
    public void TheHourlyThroughputCanBeCompared()
    {
        string job = $"kind = \"compare\"\n{InMinutes}{InProcess.Line(2, 1, "[run]\njobs = 500")}[compare]\nalternatives = [{{ set = {{ "
            + $"\"line.buffer\" = 4 }} }}]";
        Estimate Difference(string measure) =>
            InProcess.Point(job, $"compare.measure={measure}")["differences"]?[0].AsEstimate() ?? default;
        Assert.That(Difference("throughput_per_hour").Low, Is.Positive.And.EqualTo(60 * Difference("throughput").Low).Within(1e-9));
    }

    [TestCase("", "service = \"40 s\"", "time_unit")]
    [TestCase("time_unit = \"weeks\"\n", "service = 1", "\"s\", \"min\", \"h\" or \"d\"")]
    [TestCase(InMinutes, "service = \"80/h\"", "must be a time")]
    [TestCase(InMinutes, "service = \"1:30\"", "0:01:30 or 1:30:00")]
    [TestCase(InMinutes, "service = \"2 m\"", "\"1.5 min\"")]
    [TestCase(InMinutes, "service = 1\nservers = \"2 s\"", "whole number")]
    [TestCase(InMinutes, "service = 1\n[sweep]\ntime_unit = [\"s\"]", "cannot vary")]
    public void AWrongUnitIsRefused(string top, string keys, string words) =>
        Assert.That(InProcess.Refusal($"{top}[run]\njobs = 9\n[line]\nstations = 1\n{keys}"), Does.Contain(words));

    [TestCase("2026-03-13 23:59:30", "2026-03-14 00:00:20")]
    [TestCase("2026-03-29T01:59:30+01:00", "2026-03-29T03:00:20+02:00")]
    [TestCase("2026-03-13T23:59:30.25Z", "2026-03-14T01:00:20.250+0100")]
    [TestCase("20260313T235930", "20260314T000020")]
    [TestCase("2026/3/13 23:59:30", "2026/3/14 0:00:20")]
    [TestCase("01.03.2026 23:59:30", "2.3.26 00:00:20")]
    [TestCase("13/03/2026 23:59:30", "14/03/2026 00:00:20")]
    [TestCase("3/12/2026 11:59:30 PM", "3/13/2026 12:00:20 AM")]
    [TestCase("28-Feb-2026 23:59:30", "Mar 1, 2026 12:00:20 a.m.")]
    [TestCase("Fri, 13 Mar 2026 23:59:30 GMT", "14 March 2026 00:00:20 UTC")]
    [TestCase("2026年3月13日 23:59:30", "2026年3月14日 00:00:20")]
    [TestCase("20260313235930", "20260314000020")]
    [TestCase("2026-03-29 01:59:30 CET", "2026-03-29 03:00:20 CEST")]
    [TestCase("1773446370100", "1773446420100")]
    [TestCase("46094.75", "46094.750578703704")]
    [TestCase("23:59:30", "00:00:20")]
    [TestCase("2026-03-13 23:59:30", "00:00:20")]
    [TestCase("1773446370.1", "1773446420.1")]
    public void TimestampsGiveTheTimeBetweenThem(string start, string end) =>
        Assert.That(Log($"{start};{end}").Times, Is.EqualTo(new[] { 50.0 }));

    [Test]
    public void AWorkbooksDatesAreTimestamps()
    {
        var sheet = new Sheet(Books.Of(Books.Sheet($"a|b\n46094.75@d|{46094.75 + 50 / 86400.0}@d")), "log",
            new() { Unit = TimeUnit.Second }, Wanted.Named(["a", "b"]));
        Assert.That(new MeasuredTimes(null, "a", "b", []).Read(sheet).Times.Single().Time, Is.EqualTo(50));
    }

    [TestCase("2026-03-13 10:00:00;2026-03-13 10:01:00\n2026-03-13 10:05:00;2026-03-13 10:04:00", "log:3: row 3, column 'b': the end")]
    [TestCase("10:05:00;10:04:00", "is before the start")]
    [TestCase("03/04/2026 23:59:30;04/04/2026 00:00:20", "day and month cannot be told apart")]
    [TestCase("13/03/2026 10:00;13/03/2026 10:01\n03/14/2026 10:00;03/14/2026 10:01", "there is no day")]
    [TestCase("2026-02-30 10:00;2026-03-01 10:01", "there is no day")]
    [TestCase("2026-03-13 10:00Z;2026-03-13 10:01", "has no offset")]
    [TestCase("2026-03-13 10:00;soon", "must be a timestamp")]
    public void ABadLogIsRefusedWithItsRow(string rows, string words) =>
        Assert.That(() => Log(rows), Throws.TypeOf<BadInputException>().With.Message.Contains(words));

    [TestCase("03/04/2026 10:00;03/04/2026 10:01", null, "the same either way")]
    [TestCase("03/04/2026 23:59;04/04/2026 00:00\n05/04/2026 10:00;", true, "log:3: this row lacks its start or its end")]
    public void WhatALogLeavesOpenIsSaid(string rows, bool? isDayFirst, string words)
    {
        var (times, warnings) = Log(rows, isDayFirst);
        Assert.That(times, Is.EqualTo(new[] { 60.0 }));
        Assert.That(warnings, Has.One.Contains(words));
    }

    [Test]
    public void AnEmpiricalLawTakesOneMachineOfALog()
    {
        using var scratch = new Scratch();
        scratch.Write("log.csv", "machine,from,to\nSaw,10:00:00,10:00:30\nmill,10:00:00,10:09:00\nsaw ,10:01:00,10:01:30");
        string Job(string machine) =>
            $"{InMinutes}[line]\nstations = 1\nservice = {{ dist = \"empirical\", file = \"log.csv\", start = \"from\", end = \"to\", "
                + $"where = {{ machine = \"{machine}\" }} }}\n[run]\njobs = 99";
        Assert.That(InProcess.Points(InProcess.Check(Job("saw"), scratch.Folder))[0]["cycle_time"].AsNumber(), Is.EqualTo(0.5));
        Assert.That(InProcess.Refusal(Job("mil"), scratch.Folder), Does.Contain("Did you mean 'mill'?"));
    }

    [Test]
    public void ASchedulesArrivalsMayBeTimestamps()
    {
        using var scratch = new Scratch();
        scratch.Write("t.csv", "Order,Arrival time,cut (s),note\nA,2026-03-02 23:50,120,rush\nB,2026-03-03 00:10,30,");
        var job = InProcess.Check($"kind = \"schedule\"\n{InMinutes}[line]\nstations = [{{ name = \"cut\" }}]\n[schedule]\ntimes = "
            + $"\"t.csv\"", scratch.Folder);
        Assert.That(InProcess.Points(job)[0]["makespan"].AsNumber(), Is.EqualTo(20.5));
    }

    /// <summary>Such a job ran in the first release.</summary>
    [Test]
    public void AColumnOfMeasuredTimesWithAUnitNeedsNoTimeUnit()
    {
        using var scratch = new Scratch();
        scratch.Write("t.csv", "time (s)\n4\n4");
        var job = InProcess.Check("[line]\nstations = 1\nservice = { dist = \"empirical\", file = \"t.csv\", "
            + "column = \"time (s)\" }\n[run]\njobs = 99", scratch.Folder);
        Assert.That(InProcess.Points(job)[0]["cycle_time"].AsNumber(), Is.EqualTo(4));
        Assert.That(job.Warnings, Has.One.Contains("time_unit"));
    }

    private static (double[] Times, List<string> Warnings) Log(string rows, bool? isDayFirst = null)
    {
        var sheet = new Sheet(Encoding.UTF8.GetBytes($"a;b\n{rows}"), "log", new() { Unit = TimeUnit.Second, IsDayFirst = isDayFirst },
            Wanted.Named(["a", "b"]));
        return ([.. new MeasuredTimes(null, "a", "b", []).Read(sheet).Times.Select(one => one.Time)], sheet.Warnings);
    }
}
