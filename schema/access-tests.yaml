# Run with: schemagate test schema/access-tests.yaml --database sample.db
groups:
  Team:

users:
  ann:
  bob:
    groups: [Team]
  eve:

objects:
  notebook:
    type: SampleApplication
    name: Notebook
    visibleToPublicUsers: true
  draft:
    type: SampleApplication
    name: Draft
    owner: ann
  launch:
    type: Project
    name: Launch
    owner: ann
    access:
      Team: [read]
  design:
    type: Task
    name: Design
    cost: 900
    owner: ann
    project: launch
  appraisal:
    type: Task
    name: Appraisal
    owner: ann
    project: launch
    access:
      bob: []

expect:
  # Everyone browses the catalogue, inside the granted views.
  - { user: anonymous, request: GET /SampleApplication/CustomView, returns: [notebook] }
  - { user: anonymous, request: POST /SampleApplication, status: 401 }
  - { user: ann, request: GET /SampleApplication, returns: [notebook, draft] }
  - { user: ann, request: GET /SampleApplication?internalNote=x, status: 401 }
  - { user: ann, graphql: '{ sampleApplications { internalNote } }', error: FORBIDDEN }

  # Tasks follow their project, without their cost. An entry on a task overrides that.
  - { user: ann, object: design, can: [read, write, delete, accessControl], hidden: [] }
  - { user: bob, object: design, can: [read], cannot: [write, delete], hidden: [cost] }
  - { user: bob, request: GET /Task, returns: [design] }
  - { user: bob, request: 'PUT /Task/{design}', body: { done: true }, status: 403 }
  - { user: eve, request: 'GET /Task/{design}', status: 404 }

  # Deleting a project deletes its tasks.
  - { user: ann, request: 'DELETE /Project/{launch}', status: 200 }
  - { user: ann, request: GET /Task, returns: [] }
